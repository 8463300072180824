C     An active value goes to a routine that no file defines.
C@ refused: error[no-source]
      subroutine top(x, f)
      double precision x(3), f(2)
      call solve(x, f)
      end
