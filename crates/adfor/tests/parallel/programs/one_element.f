C     Every iteration reads x(1) and c, and all else is its own.
      subroutine top(n, x, c, f)
      integer n, i
      double precision x(n), c, f(n)
c$omp parallel do
      do i = 1, n
        f(i) = x(1)*x(i)**2 + c*x(i)
      end do
      end
