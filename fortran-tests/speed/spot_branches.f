C     A last loop with nested branches, which is reversed on the spot.
C     The branches overwrite what the conditions read, and a later
C     condition would be out of bounds where an earlier one holds.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(n), f(2)
      f(2) = x(1)*x(2)
      s = 0
      do 20 j = 1, n
         do 10 i = 1, n
            r = x(i)*x(j)
            k = i
            if (r .gt. 4) go to 10
            if (i .eq. 1) then
               r = sin(r)
               k = n
            else if (x(k-1) .gt. 1) then
               r = r/x(k-1)
               if (r .gt. 1.5d0) r = log(r - 1.5d0)
            else
               k = k - 1
               r = r*x(k)
            end if
            s = s + r*x(k)/n
   10    continue
   20 continue
      f(1) = s
      end
