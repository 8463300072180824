C     The caller leaves a DOUBLE PRECISION function implicitly REAL.
C@ refused: error[argument-type]
      subroutine top(x, f)
      double precision x(3), f(2)
      f(1) = twice(x(1))
      end
      double precision function twice(x)
      double precision x
      twice = 2*x
      end
