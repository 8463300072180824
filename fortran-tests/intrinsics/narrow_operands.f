C     Passive REAL and INTEGER operands must be widened before a rule
C     does arithmetic on them. Each is exact, so no digits may be lost.
C@ var: double f(6)
      subroutine top(x, f)
      double precision x(3), f(6)
      real three, tenth
      integer k
      three = 3
      tenth = 13421773.0/2**27
      k = 7
      f(1) = x(1)/three + x(2)/k
      f(2) = three**x(2) + k**x(1)
      f(3) = x(3)**tenth
      f(4) = 10.0**x(1) + x(2)/3.0
      f(5) = k/2*x(1) + x(2)*k/2
      f(6) = x(3)**(k/2) + three/x(1)
      end
