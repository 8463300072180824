C     The skipped code calls routines: one that has no test of its own, and through it one that has.
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      f = x(2:3)
      z = x(1) - 0.7d0
      if (z .ne. 0) go to 10
      go to 20
   10 t = z*dot(x, x)
      call update(-t, x, f)
   20 f(1) = f(1)*f(2)
      end
      function dot(u, v)
      implicit double precision (a-h, o-z)
      dimension u(3), v(3)
      dot = sum(u*v)/6
      end
      subroutine update(a, v, y)
      implicit double precision (a-h, o-z)
      dimension v(3), y(2)
      s = y(1)
      do i = 1, 3
         s = s + a*v(i)
      end do
      y(1) = s
      call one(a, v(3), y(2))
      end
      subroutine one(a, v, y)
      implicit double precision (a-h, o-z)
      if (a .eq. 0 .or. v .eq. 0) return
      y = y - v*a
      end
