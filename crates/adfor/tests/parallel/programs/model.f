C     Overwrites an input, counts its calls, prints, and reads COMMON.
      subroutine model(n, x, f, y, calls, loud)
      integer n, calls, i
      double precision x(n), f(3), y(n), c, big(6000)
      logical loud
      common /given/ c
      if (loud) print *, 'model ran'
      calls = calls + 1
      do 10 i = 1, n
         y(i) = y(i)*sin(x(i)) + c*calls
         big(i) = y(i)*x(mod(i, n) + 1)
   10 continue
      f(1) = 0
      do 20 i = 1, n
         f(1) = f(1) + exp(big(i)/7)
   20 continue
      f(2) = -0d0*x(1)
      f(3) = big(2)/y(n)
      end
