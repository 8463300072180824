C     A directive that adfor does not know would not cover the derivative.
C@ refused: PARALLEL SECTIONS
      subroutine top(x, f)
      double precision x(3), f(2)
C$OMP PARALLEL SECTIONS
      f(1) = x(1)*x(3)
C$OMP SECTION
      f(2) = x(2)*x(3)
C$OMP END PARALLEL SECTIONS
      end
