C     Two results of a recursion that may hold a passive pole by turns, so that a search for poles could go on for ever.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      call descend(x(1), 2.5d0, y, z, 2)
      f(1) = exp(-y)*x(2)
      f(2) = z*x(3)
      end

      recursive subroutine descend(x, t, y, z, level)
      implicit double precision (a-h, o-z)
      y = x
      if (level .gt. 0) call descend(x, t, y, z, level - 1)
      z = y
      y = x/t*(y + x)
      end
