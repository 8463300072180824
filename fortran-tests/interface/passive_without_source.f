C     Routines without source: one gets active values and is declared
C     passive, and the other gets none.
C@ hidden: parts/library.f
C@ options: --passive bucket
      subroutine top(x, f)
      double precision x(3), f(2), level, table
      level = x(1)*x(2)
      f(1) = level
      call bucket(x(3), level)
      f(1) = f(1)*level
      f(2) = table(2)*x(3)**2
      end
