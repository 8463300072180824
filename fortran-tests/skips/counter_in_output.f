C     The counter of a skipped loop is used again by implied DOs, which do not need the value that the loop leaves.
C@ var: double x(3) = 0 1.3 2.1
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), w(2)
      character*40 record
      f(1) = x(2)
      f(2) = x(3)
      if (x(1) .eq. 0) go to 20
      do 10 i = 1, 2
         f(i) = f(i) + x(1)*x(i+1)
   10 continue
   20 write (record, '(3i4)') ((i*j, j = 1, i), i = 1, 2)
      read (record, *) (w(i), i = 1, 2)
      f(2) = f(2)*w(2)
      end
