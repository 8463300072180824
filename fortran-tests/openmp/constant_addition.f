C     One thread adds a constant to a sum after another has made it active.
C@ flags: -fopenmp
      subroutine top(x, f)
      double precision x(3), f(2), s, big
      common /sums/ s
      big = 0
      m = 2
c$omp parallel do default(private) shared(x, big) schedule(dynamic, m)
      do i = 1, 3
c$omp atomic
        big = max(big, x(i))
      end do
c$omp parallel
c$omp single
      s = 0
c$omp end single
c$omp do
      do i = 1, 4
        call linger(i)
c$omp atomic
        s = s + 0.5d0
      end do
c$omp end do nowait
c$omp do schedule(static, 1)
      do i = 1, 3
c$omp atomic
        s = s + x(i)**2/4
      end do
c$omp end parallel
      f(1) = s*s/8
      f(2) = big*s
      end

C     Takes longer for each iteration than for the one before.
      subroutine linger(i)
      k = i
      do 10 j = 1, 200000*(i - 1)
   10 k = mod(7*k + j, 1001)
      if (k .lt. 0) stop
      end
