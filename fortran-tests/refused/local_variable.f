C     The dependent is local to the top.
C@ dep: t
C@ refused: error[unknown-variable]
      subroutine top(x, f)
      double precision x(3), f(2), t
      t = x(1)**2
      f(1) = t
      end
