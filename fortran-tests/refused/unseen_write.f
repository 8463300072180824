C     A passive routine is given an active array of unknown extent.
C@ hidden: parts/idle.f
C@ options: --passive peek
C@ warning: warning[unseen-write]
C@ variant: 0
      subroutine top(x, f)
      double precision x(3), f(2)
      call inner(x, f)
      end
      subroutine inner(x, f)
      double precision x(*), f(2)
      call peek(x)
      f(1) = x(1)*x(2)
      f(2) = x(3)**2
      end
