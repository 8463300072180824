C     Each kind of reduction, on a region and on a loop within it.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(5)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, count
      double precision x(n), f(5), s, p, big, small, v(2)
      logical all, any
      s = x(1)
      p = 1
      big = 0
      small = x(2)**2
      v(1) = 0
      v(2) = x(3)
      count = 0
      all = .true.
      any = .false.
c$omp parallel reduction(+:v, count) reduction(.and.:all)
c$omp do reduction(+:s) reduction(*:p) reduction(max:big)
c$omp+   reduction(min:small) reduction(.or.:any)
      do i = 1, n
        s = s + x(i)**2
        p = p*x(i)
        big = max(big, x(i)*x(1))
        small = min(small, sin(x(i)))
        count = count + 1
        all = all .and. x(i) .gt. 0
        any = any .or. x(i) .gt. 1
      end do
c$omp do
      do i = n, 1, -2
        v(1 + mod(i/2, 2)) = v(1 + mod(i/2, 2)) - x(i)*p/s
      end do
c$omp end parallel
      f(1) = s/count
      f(2) = p
      f(3) = big*small
      f(4) = v(1)*v(2)
      f(5) = 0
      if (all .and. any) f(5) = v(2)
      end
