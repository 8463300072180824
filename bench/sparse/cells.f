C     The energy of kernels/landau.f, as one term for each cell.
      subroutine cells(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n,n), f(n-1,n-1)
      do 20 j = 1, n - 1
         do 10 i = 1, n - 1
            f(i,j) = 0.5d0*((x(i+1,j) - x(i,j))**2
     &         + (x(i,j+1) - x(i,j))**2)
     &         + 25*((x(i,j)**2 - 1)/(n - 1))**2
   10    continue
   20 continue
      end
