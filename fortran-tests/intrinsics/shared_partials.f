C     The partial of one operation is also an operand of another, so the
C     operands of a second derivative depend on each other.
C@ var: double x(6) = 0.7 1.3 2.1 0.4 0.9 1.6
C@ var: double f(4)
      subroutine top(x, f)
      double precision x(6), f(4), a
      a = 1.5d0
      f(1) = sin(x(1)*x(2)*x(3)*x(4))
     &     + x(5)*x(6)*cos(x(1)*x(2)*x(3)*x(4))
      f(2) = a*((-(x(1)*x(2)*x(3)))*(x(4)*x(5)*x(6)))
      f(3) = exp(x(1)*x(4) - x(2)*x(5))
     &     + x(3)/x(6)*exp(x(1)*x(4) - x(2)*x(5))
      f(4) = log(x(1)*x(2) + x(3)*x(4))
     &     + (1/(x(1)*x(2) + x(3)*x(4)))*(x(5)*x(6))
      end
