C     The two-body problem in a plane: y holds the position and the
C     velocity, and f their time derivatives.
      subroutine kepler(y, f)
      double precision y(4), f(4), r3
      r3 = (y(1)**2 + y(2)**2)**1.5d0
      f(1) = y(3)
      f(2) = y(4)
      f(3) = -y(1)/r3
      f(4) = -y(2)/r3
      end
