C     Tied arguments of MAX, MIN and DIM share equally, passive ones
C     too.
C@ var: double x(2) = 2 4
C@ var: double f(5)
C@ jacobian: 2 0.5
C@ jacobian: 0.5 0
C@ jacobian: 2 -0.5
C@ jacobian: 1.3333333333333333 0.3333333333333333
C@ jacobian: 1 0.5
C@ hessian: 1 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 1 0 0 0
C@ hessian: 0.6666666666666666 0 0 0
C@ hessian: 0 0 0 0
      subroutine top(x, f)
      double precision x(2), f(5)
      f(1) = max(x(1)**2, x(2))
      f(2) = min(x(1), 2d0)
      f(3) = dim(x(1)**2, x(2))
      f(4) = dmin1(x(1)**2, x(2), 4d0)
      f(5) = dmax1(2*x(1), x(1), x(2))
      end
