C     Functions of an angle in degrees, whose slopes hold pi/180.
C@ var: double f(7)
      subroutine top(x, f)
      double precision x(3), f(7), u
      u = 60*x(1)*x(2)
      f(1) = sind(u)
      f(2) = cosd(u)
      f(3) = tand(u)
      f(4) = dsind(-100*x(3))*dcosd(400*x(1))
      f(5) = dtand(100*x(2))
      f(6) = sum(sind(50*x)*cosd(70*x))
      f(7) = cosd(90 + 50*(x(1) - 0.7d0))*x(2)
      end
