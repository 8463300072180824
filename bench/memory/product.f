C     The product of n numbers.
      subroutine prod(n, x, f)
      integer n, i
      double precision x(n), f
      f = 1
      do 10 i = 1, n
         f = f*x(i)
   10 continue
      end
