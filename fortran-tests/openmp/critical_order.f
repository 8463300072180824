C     Updates under a lock that are no additions go back in the opposite order.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(3)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, next
      double precision x(n), f(3), p, q, stack(9)
      p = 1
      q = x(1)
      f(1) = 0
      next = 0
c$omp parallel do schedule(dynamic)
      do i = 1, n
c$omp critical
        p = p*x(i)
c$omp critical (inner)
        f(1) = sqrt(f(1)**2 + x(i))
c$omp end critical (inner)
c$omp end critical
c$omp atomic
        q = q*cos(x(i)/3)
c$omp atomic
        q = q/x(i)
c$omp critical (inner)
        next = next + 1
        stack(next) = x(i)**2
c$omp end critical (inner)
      end do
      f(2) = p*q
      f(3) = 0
      do i = 1, next
        f(3) = f(3) + sin(stack(i))/3
      end do
      end
