C     The analytic intrinsics on COMPLEX*16, left of the imaginary axis.
C@ var: dcomplex x(2) = -0.7 0.4 1.3 -0.6
C@ var: dcomplex f(12)
      subroutine top(x, f)
      complex*16 x(2), f(12), z
      z = x(1)/x(2)
      f(1) = sqrt(z)
      f(2) = exp(z)
      f(3) = log(z)
      f(4) = sin(z)
      f(5) = cos(z)
      f(6) = cdsqrt(z) + zsqrt(x(1))
      f(7) = cdexp(z) + zexp(x(1))
      f(8) = cdlog(z) + zlog(x(1))
      f(9) = cdsin(z) + zsin(x(1))
      f(10) = cdcos(z) + zcos(x(1))
      f(11) = -z*x(1) - x(2)
      f(12) = (0.5d0, -2d0)/z
      end
