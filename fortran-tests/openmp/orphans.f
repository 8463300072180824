C     Loops and barriers stand in the routines that a region calls, one of which is passive.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, j
      double precision x(n), f(n), u(9), s, norm
      s = 0
c$omp parallel
      call square(n, x, u)
      call meet
      call total(n, u, s)
c$omp do
      do j = 1, 3
        call column(u(3*j - 2), x, s, f(3*j - 2))
      end do
c$omp end parallel
      f(1) = f(1) + norm(n, f)
      end

      subroutine square(n, x, u)
      double precision x(n), u(n), t
c$omp do private(t)
      do i = 1, n
        t = x(n + 1 - i)
        u(i) = t*t
      end do
c$omp end do nowait
      end

      subroutine meet
c$omp barrier
      end

      subroutine total(n, u, s)
      double precision u(n), s
c$omp do reduction(+:s)
      do i = 1, n
        s = s + u(n + 1 - i)*u(i)/n
      end do
      end

      subroutine column(u, x, s, g)
      double precision u(3), x(3), s, g(3)
      do i = 1, 3
        g(i) = u(i)*x(i)/s
      end do
      end

      double precision function norm(n, v)
      double precision v(n)
      norm = 0
c$omp parallel do reduction(+:norm)
      do i = 1, n
        norm = norm + v(i)**2/n
      end do
      end
