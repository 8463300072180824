C     The input already has a routine with the derivative's name.
C@ options: --separator _
C@ refused: error[name-clash]
      subroutine top(x, f)
      double precision x(3), f(2)
      f(1) = x(1)
      end
      subroutine g_top
      end
