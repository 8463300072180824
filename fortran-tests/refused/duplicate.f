C     Two different definitions of a routine that the top calls.
C@ refused: error[duplicate]
      subroutine top(x, f)
      double precision x(3), f(2)
      call step(x, f)
      end
      subroutine step(x, f)
      double precision x, f
      f = 2*x
      end
      subroutine step(x, f)
      double precision x, f
      f = 3*x
      end
