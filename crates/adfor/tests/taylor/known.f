C     Functions whose derivatives are known in closed form.
      subroutine known(x, f)
      double precision x(3), f(2)
      f(1) = exp(x(1) + 2*x(2) - 3*x(3))
      f(2) = (x(1)**4 - 3)**2 + x(2)**3
      end
