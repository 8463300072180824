C     A function that changes an active argument is called in DO WHILE,
C     in loop bounds, in a subscript and in a computed GO TO.
      subroutine top(x, f)
      double precision x(3), f(2), s
      integer next, n, i
      s = x(1)
      n = 0
      f(1) = 0
      do while (next(s, n) .lt. 3)
         if (n .eq. 1) cycle
         f(1) = f(1) + s*x(2)
      end do
      do 10 i = 3, next(s, n)
   10 f(1) = f(1)*s
      f(2) = x(next(s, n) - 2)**2
      go to (20, 30), next(s, n) - 4
   20 s = 0
   30 f(2) = f(2)*s
      end
      integer function next(s, n)
      double precision s
      integer n
      s = s + 0.5d0*cos(s)
      n = n + 1
      next = n
      end
