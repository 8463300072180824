C     The adjoint records nothing but the team of its one region.
C@ flags: -fopenmp
      subroutine top(x, f)
      double precision x(3), f(2), s
      s = x(1)
c$omp parallel reduction(+:s) num_threads(1)
      s = s + x(2)*x(3)
c$omp end parallel
      f(1) = s
      f(2) = x(2)
      end
