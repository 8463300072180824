C     No file tells whether the block is longer than one element.
C@ warning: warning[short-common]
C@ variant: 0
      subroutine top(x, f)
      double precision x(3), f(2), w
      common /pool/ w(1)
      w(1) = x(1)*x(2)
      f(1) = w(1)*x(3)
      f(2) = w(1)
      end
