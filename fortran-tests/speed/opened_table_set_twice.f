C     DATA sets an element of a table twice, as old codes do; the
C     compiler decides which value counts.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), list(3)
      data list /3*1/
      data list(2) /3/
      f(1) = 0
      f(2) = x(3)
      do 20 i = 1, n
         do 10 k = 1, 3
            f(1) = f(1) + x(list(k))*x(2)/(i + k)
   10    continue
   20 continue
      end
