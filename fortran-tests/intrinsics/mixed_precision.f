C     REAL and DOUBLE PRECISION meet in expressions, in assignments and
C     in the two lists.
C@ precision: single
C@ subroutine: top(x, y, f, g)
C@ var: real x(2) = 0.7 1.3
C@ var: double y = 2.1
C@ var: real g(2)
C@ indep: x, y
C@ dep: f, g
      subroutine top(x, y, f, g)
      real x(2), g(2), s
      double precision y, f(2), d
      s = y*y
      d = x(1)/x(2)
      f(1) = dprod(x(1), s) + sin(x(2))*d
      f(2) = y**x(1) + x(2)**y + dble(s)
      g(1) = sngl(d*y)*x(2) + real(y)
      g(2) = d
      end
