C     Two threads meet one barrier from different branches.
C@ flags: -fopenmp
C@ jacobian: 2.366 1.274 1
C@ jacobian: 0 0 1
C@ skip: sparse
      subroutine top(x, f)
      double precision x(3), f(2), s
      integer omp_get_thread_num
      f(1) = 0
c$omp parallel num_threads(2)
      if (omp_get_thread_num() .eq. 0) then
        s = x(1)*x(2)
        call meet
      else
        call meet
        f(1) = s**2
      end if
c$omp end parallel
      f(1) = f(1) + x(3)
      f(2) = x(3)
      end

      subroutine meet
c$omp barrier
      end
