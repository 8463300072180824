C     A rotation that is skipped for an angle of 0 degrees.
      subroutine top(x, f)
      double precision x(3), f(2), a
      a = 50*(x(1) - 0.7d0)
      f(1) = x(2)
      f(2) = x(3)
      if (a .eq. 0) return
      f(1) = f(1)*cosd(a) + x(3)*sind(a)
      f(2) = f(2) - x(2)*tand(a)
      end
