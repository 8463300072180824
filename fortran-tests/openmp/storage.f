C     Regions use EQUIVALENCE, allocatable arrays, array syntax and formats, and one holds another.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, j
      double precision x(n), f(n), a(3, 3), b(9), sq, y
      double precision, allocatable :: all(:), own(:)
      character*2 text
      equivalence (a, b)
      sq(y) = y*y + x(1)
      allocate (all(0:n))
      all(0:n-1) = x
c$omp parallel private(own, text)
      allocate (own(n))
c$omp do
      do j = 1, 3
        write (text, 30) j
        own = all(0:n-1)*x(j)
c$omp parallel do num_threads(2)
        do i = 1, 3
          a(i, j) = sq(own(i))/4 + sum(own(4:6))/8
        end do
      end do
      deallocate (own)
c$omp do
      do i = 1, n
        f(i) = b(i)*a(1, 1)
      end do
c$omp end parallel
   30 format (i2)
      end
