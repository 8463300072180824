C     Divisors that have overflowed, and some that are about to, whose
C     derivatives have.
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(10)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(10)
      u = 1000*x(2)
      w = 1010*x(1)
      f(1) = x(3)/(x(1) + x(2)/x(3)*exp(u)) + x(1)**2
      f(2) = u/(exp(u) - 1) + w/(exp(w) - 1) + x(2)*x(3)
      f(3) = x(1)*(1 + 1/cosh(u) + 1/cosh(u/2)**2 + 1/sinh(-w))
      f(4) = x(2)/(1 + x(3)**1000) + x(3)/(1 + x(2)**(1500*x(3))) + x(1)
      f(5) = x(2)*(1 - 1/(1 + 10**u))
      f(6) = (1 + exp(u))**(-1) + (x(1) + exp(u))**(-2.5d0) + x(3)
      f(7) = x(1)/(1 + exp(-u)) + x(2)/(1 + exp(x(3)))
      f(8) = 1/sqrt(1 + exp(u)) + x(1)/gamma(u) + x(2)
      f(9) = log(1/(1 + exp(400 + x(2))))
      p = 1000
      f(10) = x(1) + 1/(1 + (x(3)/x(1))**p) + 1/(1 + 1/exp(-u))
      end
