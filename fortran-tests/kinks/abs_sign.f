C     ABS has slope 1 at zero; SIGN takes the sign of its second
C     argument as evaluated.
C@ var: double x(2) = 0 3
C@ var: double f(4)
C@ jacobian: 3 0
C@ jacobian: -1 0
C@ jacobian: 0 1
C@ jacobian: -1 0
C@ hessian: 0 1 1 0
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
C@ hessian: 0 0 0 0
      subroutine top(x, f)
      double precision x(2), f(4)
      f(1) = abs(x(1))*x(2)
C     The argument is a negative zero.
      f(2) = abs(-x(1))
      f(3) = sign(x(2), x(1))
      f(4) = sign(x(1), -x(2))
      end
