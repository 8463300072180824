C     The energy of n charges on a line, whose Hessian is dense.
      subroutine energy(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n)
      f = 0
      do 20 j = 2, n
         do 10 i = 1, j - 1
            f = f + 1/sqrt(1 + (x(i) - x(j))**2)
   10    continue
   20 continue
      end
