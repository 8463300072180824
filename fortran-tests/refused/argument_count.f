C     A call with an argument too few.
C@ refused: error[argument-count]
      subroutine top(x, f)
      double precision x(3), f(2)
      call scale(x, f)
      end
      subroutine scale(x, f, s)
      double precision x(3), f(2), s
      f(1) = s*x(1)
      end
