C     Static loops of one length give a thread the same iterations, however they are collapsed. A private array shows
C     it, and NOWAIT relies on it.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double x(3) = 0.7 1.3 0.9
C@ var: double f(12)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(12), b(12), own(12)
      integer*2 short
      integer twice
c$omp parallel num_threads(4) private(own)
      own = 0
c$omp do schedule(static) collapse(2)
      do i = 0, 1
        do j = 2*n, 1, -1
          b(6*i + 7 - j) = x(i + 1)*x(3)/j
          own(6*i + 7 - j) = sin(x(2)*j)
        end do
      end do
c$omp end do nowait
c$omp do schedule(static)
      do i = 1, 12
        f(i) = cos(b(i)) + own(i)
      end do
c$omp end do nowait
c$omp do schedule(static) collapse(3)
      do 10 i = 1, 3, n - 1
      do 10 short = 0, 1
      do 10 j = 1, twice(n)/2
        if (j .eq. 2) go to 10
        f(3*i - 3 + 3*short + j) = f(3*i - 3 + 3*short + j)*x(j)
   10 continue
      own = 0
c$omp do schedule(static, 5)
      do i = 1, 12
        own(i) = f(i)*x(1)
      end do
c$omp end do nowait
c$omp do schedule(static, 5) collapse(2) lastprivate(k, l, t)
      do k = 1, 4
        do l = 1, n
          t = own(3*k - 3 + l)
          f(3*k - 3 + l) = t*x(l)
        end do
      end do
c$omp do schedule(static) collapse(2)
      do i = 2, n - 3
        do j = 2, n - 3
          f(1) = 0
        end do
      end do
c$omp end parallel
      f(2) = f(2) + t*k/l
      end

      integer function twice(n)
      twice = 2*n
      end
