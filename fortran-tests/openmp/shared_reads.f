C     Iterations read their neighbours, one common element, and through an index.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, k(9)
      double precision x(n), f(n)
      real r(9)
      complex*16 z(2)
      data k /3, 3, 1, 9, 9, 9, 2, 4, 4/
      z(1) = dcmplx(x(1), x(2))
      z(2) = z(1)**2
      f(1) = x(1)
      f(n) = x(n)
!$omp parallel do
      do i = 2, n - 1
        f(i) = x(i-1)*x(i+1) - x(1)/x(i) + x(k(i))**2
     &         + dimag(z(1 + mod(i, 2))*x(i))
      end do
      end
