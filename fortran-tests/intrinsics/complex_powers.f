C     Powers with a complex base or exponent.
C@ var: dcomplex f(7)
      subroutine top(x, f)
      double precision x(3)
      complex*16 f(7), z, w
      integer k
      z = dcmplx(-x(1), x(2))
      w = dcmplx(0.25d0*x(3), -x(1))
      k = -3
      f(1) = z**2
      f(2) = z**k
      f(3) = z**x(3)
      f(4) = z**0.5
      f(5) = x(2)**w
      f(6) = w**z
      f(7) = 2**z + (0d0, 1d0)**x(1)
      end
