C     A limiter whose ratio is infinite in some cells of a long loop.
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(40)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(40), d(40)
      do 10 i = 1, 40
         d(i) = x(2)*mod(i, 3)
   10 continue
      do 20 i = 1, 40
         r = x(3)/d(i)
         f(i) = x(1)*max(0d0, min(r, 1d0)) + exp(-x(1)*d(i))
   20 continue
      end
