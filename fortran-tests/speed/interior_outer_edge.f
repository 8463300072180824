C     A test on the outer counter guards a subscript that would leave the
C     array. The interior's own loop must not make gfortran warn of it.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double x(9) = 0.7 1.3 0.4 0.9 1.1 0.2 0.6 1.5 0.8
C@ var: double f
      subroutine top(n, x, f)
      integer n, i, j
      double precision x(n, n), f, b
      f = 0
      do j = 1, n
         do i = 1, n
            b = 0
            if (j .gt. 1) b = x(i, j-1)
            f = f + exp(x(i, j) - b)*b*b
         end do
      end do
      end
