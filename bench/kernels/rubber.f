C     Strain energy of a strip of n - 2 rubber triangles: a call for
C     each element, with small matrices and loops. Timed at n = 2000.
      subroutine rubber(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(2,n), g(2,2)
      common /solid/ shear, bulk
      shear = 1.5d0
      bulk = 40d0
      f = 0
      do 20 i = 1, n - 2
         do 10 k = 1, 2
            g(k,1) = x(k,i+2) - x(k,i)
            g(k,2) = x(k,i+1) - 0.5d0*(x(k,i) + x(k,i+2))
   10    continue
         call strain(g, w)
         f = f + w
   20 continue
      end

      subroutine strain(g, w)
      implicit double precision (a-h, o-z)
      dimension g(2,2), c(2,2)
      common /solid/ shear, bulk
      do 30 j = 1, 2
         do 20 i = 1, 2
            c(i,j) = 0
            do 10 k = 1, 2
               c(i,j) = c(i,j) + g(k,i)*g(k,j)
   10       continue
   20    continue
   30 continue
      vol = 0.5d0*log(c(1,1)*c(2,2) - c(1,2)*c(2,1))
      w = 0.5d0*shear*(c(1,1) + c(2,2) - 2) - shear*vol
     &  + 0.5d0*bulk*vol**2
      end
