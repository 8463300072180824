C     A saved variable carries an active value into the next call, where
C     it is a constant.
C@ warning: memory
      subroutine top(x, f)
      double precision x(3), f(2)
      call smooth(x(1)*x(2), f(1))
      call smooth(x(3)**2, f(2))
      end
      subroutine smooth(a, r)
      double precision a, r, memory
      save memory
      data memory /1d0/
      r = a*memory
      memory = 0.5d0*(memory + a)
      end
