C     Functions that are constant at an infinite argument.
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(6)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(6)
      u = 1000*x(2)
      t = exp(u)
      f(1) = x(1)*(1 - exp(-exp(u))) + exp(-t*x(3))
      f(2) = x(2)*tanh(t) + x(3)*atan(-t)
      f(3) = x(1)*erf(t) + x(3)*erfc(-sinh(u))
      f(4) = x(2)*(1 + 2**(-t))
      f(5) = x(3)*atan2(t, x(1)) + atan2(x(2), t)
      f(6) = x(1) + exp(-1/dim(x(1), x(2))**2)
      end
