C     The entries of a function have different types, and one returns
C     what was stored under the other's name.
      subroutine top(x, f)
      double precision x(3), f(2), area, volume
      integer sides
      f(1) = area(x(1), x(2))*sides(x(3))
      f(2) = volume(x(3), x(2), x(1))
      end
      double precision function area(a, b)
      double precision a, b, c, volume, h
      integer sides
      h = 1
      go to 10
      entry volume(c, b, a)
      h = c
   10 area = a*b*b*h
      return
      entry sides(c)
      sides = 2*c
      end
