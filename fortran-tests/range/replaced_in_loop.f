C     An infinite element is replaced, clipped or left behind in the loop that makes it.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), a(3, 3), b(5), c(5), d(5)
      do 10 j = 1, 3
      do 10 i = 1, 3
         a(i, j) = 1/(x(i) - x(j))
         if (i .eq. j) a(i, j) = 0
   10 continue
      do 20 i = 1, 5
         b(i) = x(1)/(i - 1)
         b(i) = min(b(i), x(3))
         c(i) = x(2)/(i - 1)
         if (c(i) .gt. 10) c(i) = 10
   20 continue
      n = 5
      do 30 i = 1, n
   30 d(i) = x(1)/(5 - i)
      n = n - 1
      f(1) = 0
      f(2) = 0
      do 40 j = 1, 3
      do 40 i = 1, 3
   40 f(1) = f(1) + a(i, j)*i/8
      do 50 i = 1, 5
   50 f(2) = f(2) + (b(i) + c(i))*x(2)/8
      do 60 i = 1, n
   60 f(2) = f(2) + d(i)*x(3)
      end
