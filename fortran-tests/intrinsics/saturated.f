C     TANH far from zero: 1 - tanh**2 loses its digits, and the
C     derivative of 1/cosh**2 overflows.
C@ var: double x(2) = 15 800
C@ jacobian: 0.4115526105032648 0
C@ jacobian: 1 0
C@ hessian: -0.8231052210063755 0 0 0
C@ hessian: 0 0 0 0
      subroutine top(x, f)
      double precision x(2), f(2)
      f(1) = 2d0**40*tanh(x(1))
      f(2) = x(1)*tanh(x(2))
      end
