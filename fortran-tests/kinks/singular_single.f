C     The same conventions hold for REAL.
C@ precision: single
C@ var: real x(2) = 0 1
C@ var: real f(3)
C@ jacobian: 1 0
C@ jacobian: 0 2
C@ jacobian: 1.5 0.5
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 2
C@ hessian: 0 0 0 0
      subroutine top(x, f)
      real x(2), f(3)
      f(1) = sqrt(x(1)) + asin(x(2)) + acos(-x(2)) + x(1)
      f(2) = atan2(x(1), x(2) - 1) + cabs(cmplx(x(1), x(2) - 1))
     &     + x(1)**0.5 + x(2)**2
      f(3) = abs(x(1)) + amax1(x(1) + 1, x(2))
      end
