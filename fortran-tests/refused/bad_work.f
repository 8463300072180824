C     An independent cannot be work space.
C@ work: x
C@ refused: error[bad-work]
      subroutine top(x, f)
      double precision x(3), f(2)
      f(1) = x(1)
      end
