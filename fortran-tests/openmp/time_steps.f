C     Barriers order the steps of one region, which overwrites what it has read.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, step
      double precision x(n), f(n), u(9), mean, gain
c$omp parallel
c$omp do
      do i = 1, n
        f(i) = x(i)
      end do
      do step = 1, 3
c$omp single
        mean = 0
        gain = f(step)/4
c$omp end single
c$omp do
        do i = 1, n
          u(i) = f(i) + gain*sin(f(1 + mod(i, n)) - f(i))
        end do
c$omp end do nowait
c$omp do reduction(+:mean)
        do i = 1, n
          mean = mean + u(i)*gain/n
        end do
c$omp do
        do i = 1, n
          f(i) = u(i)*cos(mean)
        end do
c$omp end do nowait
c$omp barrier
c$omp master
        f(1) = f(1)*f(n)
c$omp end master
c$omp barrier
      end do
c$omp end parallel
      end
