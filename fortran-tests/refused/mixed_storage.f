C     An integer store into an active array, here of scratch.
C@ warning: warning[mixed-storage]
C@ variant: 0
      subroutine top(x, f)
      double precision x(3), f(2), w(8)
      integer count(1)
      equivalence (w, count)
      w(8) = x(1)*x(2)
      count(1) = 0
      f(1) = w(8)*x(3)
      f(2) = count(1) + x(1)
      end
