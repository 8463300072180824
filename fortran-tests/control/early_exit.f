C     A jump leaves two loops at once, and their counters are read.
C     Another goes to an END IF.
      subroutine top(x, f)
      double precision x(3), f(2), p
      integer i, j
      p = 1
      do 20 i = 1, 3
         do 10 j = 3, i, -1
            if (i .lt. j) then
               if (j .eq. 2) go to 5
               p = p*x(i)*x(j)
    5       end if
            if (p .gt. 3) go to 30
            p = p + 0.125d0*x(j)
   10    continue
   20 continue
   30 f(1) = p*x(i)
      f(2) = x(j)**i
      end
