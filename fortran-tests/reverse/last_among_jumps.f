C     The assignment that stands last among jumps is not the one that ran last.
C@ subroutine: top(m, x, f)
C@ var: integer m = 1
C@ var: double f
      subroutine top(m, x, f)
      double precision x(3), f
      n = 1
      if (m .gt. 1) go to 30
   10 k = 2
      n = n - 1
      if (n .lt. 0) go to 50
   30 k = 1
      go to 10
   50 f = x(k)**2
      k = 3
      end
