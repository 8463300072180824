      subroutine stiff(n, h, w)
      integer n, i
      double precision h(n), w(n)
      do 10 i = 1, n
        w(i) = abs(h(i))**3
   10 continue
      end
