C     A sum whose Hessian is an arrowhead: the diagonal and the last row.
      subroutine arrow(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n)
      f = 0
      do 10 i = 1, n - 1
         f = f + (x(i)**2 + x(n)**2)**2 - 4*x(i) + 3
   10 continue
      end
