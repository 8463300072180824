C     An active value goes to a procedure argument of the top.
C@ refused: --bind fcn=NAME
      subroutine top(fcn, x, f)
      double precision x(3), f(2)
      call fcn(x, f)
      end
