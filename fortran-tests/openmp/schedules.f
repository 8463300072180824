C     Loops whose iterations go to whichever thread is free, in teams of several sizes.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, j
      integer*8 long
      double precision x(n), f(n), a(3, 3), t
c$omp parallel do schedule(dynamic) private(t) num_threads(n - 4)
      do i = 1, n
        t = x(i)
        do j = 1, i
          t = cos(t*x(j))
        end do
        f(i) = t
      end do
c$omp parallel do schedule(static, n/4) num_threads(2)
      do i = n, 1, -1
        f(i) = f(i)*x(i)
      end do
c$omp parallel do collapse(2) schedule(guided)
      do 10 j = 1, 3
      do 10 i = 1, 3
   10 a(i, j) = f(i)*f(j + 3)
      do 20 j = 1, 3
c$omp parallel do
      do 20 long = 1, 3
   20 f(long + 3*j - 3) = f(long + 3*j - 3) + a(long, j)
c$omp parallel do
      do i = n, 0
        f(i) = x(i)
      end do
      end
