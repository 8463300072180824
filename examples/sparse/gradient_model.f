C     The terms of the chained Rosenbrock function, which is their sum.
      subroutine terms(n, x, e)
      integer n, i
      double precision x(n), e(n-1)
      do 10 i = 1, n - 1
         e(i) = 100*(x(i+1) - x(i)**2)**2 + (1 - x(i))**2
   10 continue
      end
