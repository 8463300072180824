C     A block is cleared through its first member, which has two dimensions.
C@ bounds: off
C@ optimise: off
      subroutine top(x, f)
      double precision x(3), f(2), a, b
      common /c/ a(2, 2), b(2, 2)
      b(1, 1) = x(2)
      b(2, 2) = x(3)
      do 10 j = 1, 4
      do 10 i = 1, 2
   10 a(i, j) = 0
      f(1) = b(1, 1) + x(1)
      f(2) = b(2, 2) + x(2)*x(3)
      end
