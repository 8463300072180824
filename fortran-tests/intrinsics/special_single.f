C     Gamma and Bessel functions on REAL.
C@ precision: single
C@ var: real x(3) = 0.7 1.3 2.1
C@ var: real f(6)
      subroutine top(x, f)
      real x(3), f(6), u
      u = x(1)*x(3)
      f(1) = gamma(u*x(2))
      f(2) = log_gamma(u) + algama(x(3))
      f(3) = besj0(u) + bessel_j1(x(2))
      f(4) = besy0(u) + bessel_y1(x(3))
      f(5) = besjn(2, u)
      f(6) = besyn(2, x(3))
      end
