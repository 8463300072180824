C     An active function is called as a subroutine.
C@ refused: error[argument-type]
      subroutine top(x, f)
      double precision x(3), f(2)
      call twice(x, f)
      end
      double precision function twice(x, f)
      double precision x(3), f(2)
      f(1) = 2*x(1)
      twice = 0
      end
