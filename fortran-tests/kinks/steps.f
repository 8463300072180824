C     Rounding and conversion to integer have slope 0, at a step too.
C@ var: double x(2) = 2 1.5
C@ var: double f(3)
C@ jacobian: 0 2
C@ jacobian: 2 0
C@ jacobian: 8 0
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 4 0 0 0
      subroutine top(x, f)
      double precision x(2), f(3)
      integer k
      f(1) = aint(x(1))*x(2)
      f(2) = anint(x(2))*x(1)
      k = x(1)
      f(3) = k*x(1)**2 + int(x(1)) + nint(x(2))
      end
