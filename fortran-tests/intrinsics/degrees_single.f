C     Functions of an angle in degrees, on REAL. The slope of SIND needs
C     COSD, whose name the user has taken.
C@ precision: single
C@ var: real x(3) = 0.7 1.3 2.1
C@ var: real f(3)
      subroutine top(x, f)
      real x(3), f(3), cosd
      external cosd
      f(1) = sind(50*x(1)*x(2))
      f(2) = tand(15*x(3))
      f(3) = cosd(x(2))
      end
      real function cosd(a)
      real a
      cosd = a*a
      end
