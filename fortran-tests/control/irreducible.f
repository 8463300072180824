C     A loop with two entrances and two exits; each is taken.
      subroutine top(x, f)
      double precision x(3), f(2), t
      integer k, n
      do 40 k = 1, 2
         t = x(k)
         n = 0
         if (t .gt. 1) go to 20
   10    t = t*x(3)
         if (t .gt. 2.9d0) go to 30
   20    t = t + sin(t*x(1))/k**4
         n = n + 1
         if (n .lt. 3 - k) go to 10
         t = 1/t
   30    f(k) = t*t
   40 continue
      end
