C     Rosenbrock's function of n*n variables, in pairs. Its minimum is 0,
C     where all are 1.
      subroutine energy(n, v, f)
      integer n, i
      double precision v(n*n), f
      f = 0
      do 10 i = 1, n*n - 1, 2
         f = f + 100*(v(i+1) - v(i)**2)**2 + (1 - v(i))**2
   10 continue
      end
