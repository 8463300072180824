C     Energy of n atoms: a triangular loop, a cut-off that jumps, and a
C     function with a branch. Timed at n = 125.
      subroutine cluster(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3,n)
      f = 0
      do 20 j = 2, n
         do 10 i = 1, j - 1
            r2 = (x(1,i) - x(1,j))**2 + (x(2,i) - x(2,j))**2
     &         + (x(3,i) - x(3,j))**2
            if (r2 .gt. 10.5d0) go to 10
            f = f + pair(r2)
   10    continue
   20 continue
      end

      function pair(r2)
      implicit double precision (a-h, o-z)
      if (r2 .lt. 1.5d0) then
         e = exp(-3*(sqrt(r2) - 1.1d0))
         pair = e*(e - 2)
         return
      end if
      s = 1/r2**3
      pair = 4*s*(s - 1)
      end
