C     The top's procedure argument is named by --bind.
C@ subroutine: top(external decay, x, f)
C@ options: --bind rhs=decay
      subroutine top(rhs, x, f)
      double precision x(3), f(2)
      external rhs
      f(1) = x(1)
      f(2) = x(2)
      call euler(rhs, x(3), f)
      call euler(rhs, 0.25d0, f)
      end
      subroutine euler(rhs, h, y)
      double precision h, y(2), slope(2)
      external rhs
      call rhs(y, slope)
      y(1) = y(1) + h*slope(1)
      y(2) = y(2) + h*slope(2)
      end
      subroutine decay(y, slope)
      double precision y(2), slope(2)
      slope(1) = -y(1)*y(2)
      slope(2) = sin(y(1))
      end
