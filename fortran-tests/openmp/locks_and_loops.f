C     Ordered locks stand around and within loops whose way back has
C     barriers that the original lacks.
C@ flags: -fopenmp
      subroutine top(x, f)
      double precision x(3), f(2), u(40), v(40), w(40), p
      do 10 i = 1, 40
   10 u(i) = sin(i*x(1 + mod(i, 3))/20)
      p = 1
      most = 0
c$omp parallel
c$omp critical
      most = most + 1
      if (most .eq. 1) p = p*x(1)
c$omp end critical
c$omp do
      do 20 i = 2, 39
        v(i) = u(i-1)*u(i+1)
c$omp critical
        p = p*(1 + v(i)/20)
c$omp end critical
   20 continue
c$omp end do nowait
c$omp do
      do 30 i = 1, 40
        w(i) = u(i)**2
c$omp critical
        p = p/(1 + w(i)/20)
c$omp end critical
   30 continue
c$omp end parallel
      f(1) = p
      f(2) = v(9)*w(30)
      end
