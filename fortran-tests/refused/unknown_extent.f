C     An active work array has no declared size.
C@ refused: --size 'w(N)'
      subroutine top(x, f, w)
      double precision x(3), f(2), w(*)
      w(1) = x(1)*x(2)
      f(1) = w(1)**2
      end
