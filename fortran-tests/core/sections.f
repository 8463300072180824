C     A work array is cut into pieces, and each is seen with another
C     rank or lower bound.
C@ bounds: off
      subroutine top(x, f)
      double precision x(3), f(2), w(12)
      call fill(3, x, w(2), w(9))
      call total(6, w(2), f(1))
      call total(2, w(10), f(2))
      end
      subroutine fill(n, x, a, b)
      integer n, i
      double precision x(n), a(0:n-1, 2), b(-1:*)
      do 10 i = 1, n
         a(i-1, 1) = x(i)**2
         a(i-1, 2) = x(i)*x(n+1-i)
         b(i-2) = a(i-1, 1)/a(0, 2)
   10 continue
      end
      subroutine total(n, v, s)
      integer n, i
      double precision v(1), s
      s = 0
      do 10 i = 1, n
         s = s + i*v(i)
   10 continue
      end
