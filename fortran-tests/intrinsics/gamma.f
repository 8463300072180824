C     The gamma function at small, large and negative arguments.
C@ var: double f(7)
      subroutine top(x, f)
      double precision x(3), f(7)
      f(1) = gamma(x(1)*x(2))
      f(2) = dgamma(2*x(3))
      f(3) = gamma(-x(2))
      f(4) = log_gamma(x(1)/x(3))
      f(5) = dlgama(40*x(3))
      f(6) = log_gamma(-x(1) - 2)
      f(7) = lgamma(x(2)*x(3))
      end
