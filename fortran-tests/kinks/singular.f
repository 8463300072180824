C     Where the derivative is unbounded it is taken as 0, and the rest
C     of the statement keeps its own.
C@ var: double x(2) = 0 1
C@ var: double f(5)
C@ jacobian: 0 2
C@ jacobian: 1 0
C@ jacobian: 2 0
C@ jacobian: 0 3
C@ jacobian: 0 4
C@ hessian: 0 0 0 2
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
      subroutine top(x, f)
      double precision x(2), f(5)
      f(1) = sqrt(x(1)) + x(2)**2
      f(2) = asin(x(2)) + 2*asin(-x(2)) + x(1)
      f(3) = acos(x(2)) + 2*acos(-x(2)) + 2*x(1)
      f(4) = atan2(x(1), x(2) - 1) + 3*x(2)
      f(5) = abs(cmplx(x(1), x(2) - 1, kind(1d0))) + 4*x(2)
      end
