C     A passive routine may use any directive, and a passive region stays as it is.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(2)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i
      double precision x(n), f(2), w(2), v(9), s
      call weights(w)
      s = 0
c$omp parallel do reduction(+:s)
      do i = 1, n
        v(i) = 0.25d0*i
        s = s + v(i)
      end do
      f(1) = x(1)*x(2)*w(1)*v(3)
      f(2) = x(3)*x(n)*w(2)/s
      end

      subroutine weights(w)
      double precision w(2)
c$omp parallel sections
      w(1) = 2
c$omp section
      w(2) = 3
c$omp end parallel sections
      end
