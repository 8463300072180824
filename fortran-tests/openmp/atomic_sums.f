C     Atomic and critical additions, whose way back needs no order.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(3)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, count
      double precision x(n), f(3), s, t, half, worst
      s = 0
      count = 0
      worst = 0
      do i = 1, 3
        f(i) = 0
      end do
c$omp parallel do private(t)
      do i = 1, n
c$omp atomic
        s = s + 1
c$omp atomic update
        s = half(x(i))*x(1) + s
c$omp atomic
        f(1 + mod(i, 2)) = f(1 + mod(i, 2)) - x(i)**2/4
c$omp atomic
        count = count + 1
c$omp atomic
        worst = max(worst, x(i))
        t = exp(-x(i))
c$omp critical (third)
        f(3) = f(3) + t*x(i) - t/2
c$omp end critical (third)
      end do
      f(3) = f(3)*s/count
      end

      double precision function half(y)
      double precision y
      half = sin(y)/2
      end
