C     An ENTRY outside the top's reach sets what the top reads.
C@ refused: error[foreign-state]
      subroutine top(x, f)
      double precision x(3), f(2), gain, value
      save gain
      f(1) = gain*x(1)
      return
      entry setup(value)
      gain = value
      end
