C     The cotangent on REAL and COMPLEX.
C@ precision: single
C@ var: real x(3) = 0.7 1.3 2.1
C@ var: real f(3)
      subroutine top(x, f)
      real x(3), f(3)
      complex c
      c = cmplx(x(1), -x(2)/x(3))
      f(1) = cotan(x(1)*x(2))
      f(2) = real(cotan(c))
      f(3) = aimag(ccotan(c*x(2)))
      end
