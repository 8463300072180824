C     Work that is skipped for a zero factor.
C@ snapshot: on
C@ skip: nested
      subroutine top(x, f)
      double precision x(3), f(2), v(2)
      v(1) = x(2)
      v(2) = x(3)
      f(1) = x(3)**2
      f(2) = 1
      call addmul(2, x(1) - 0.7d0, v, f)
      end
      subroutine addmul(n, a, v, y)
      double precision a, v(n), y(n)
      if (a .eq. 0) return
      do 10 i = 1, n
   10 y(i) = y(i) + a*v(i)
      end
