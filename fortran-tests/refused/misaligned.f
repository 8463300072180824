C     An active variable starts half way into another.
C@ refused: error[misaligned]
      subroutine top(x, f)
      double precision x(3), f(2), a(2), b
      integer k(4)
      equivalence (a, k), (b, k(2))
      a(1) = x(1)
      f(1) = a(1)
      b = x(2)
      f(2) = b
      end
