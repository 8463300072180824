C     Stencils go back in rounds: by halves, or by threads if too short.
C@ subroutine: top(n, x, f)
C@ var: integer n = 18
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, j
      double precision x(3), f(2), u(5, 20), v(5, 20), t
      do j = 1, n
        do i = 1, n/6
          u(i, j) = sin(x(i)*j/8)
          v(i, j) = 1
        end do
      end do
c$omp parallel private(t)
c$omp do
      do j = 2, n - 1
        do i = 2, n/6
          t = u(i, j-1)*u(i, j+1)
          v(i, j) = t*u(i-1, j) + u(i, j)
        end do
      end do
c$omp do
      do j = n - 2, 3, -2
        u(1, j) = v(2, j-2)*v(3, j+2) - v(2, j)
      end do
c$omp end parallel
      f(1) = 0
      do j = 1, n
        f(1) = f(1) + u(1, j)*v(3, j)/4
      end do
      f(2) = u(1, 8)**2
      end
