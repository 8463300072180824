C     The directive does not cover the derivative's temporaries.
C@ refused: --no-openmp
      subroutine top(x, f)
      double precision x(3), f(2)
C$OMP PARALLEL DO
      do 10 i = 1, 2
        f(i) = x(i)*x(3)
   10 continue
      end
