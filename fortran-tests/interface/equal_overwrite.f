C     An independent is overwritten with the value that it had, and its derivative changes all the same.
      subroutine top(x, f)
      double precision x(3), f(2)
      f(1) = x(1)*x(2)
      x(1) = 0.7d0
      f(2) = x(1)*x(3)**2
      end
