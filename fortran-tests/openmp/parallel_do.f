C     Iterations that read elements of their own need no atomic update.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
C@ snapshot: on
      subroutine top(n, x, f)
      implicit none
      integer n, i
      double precision x(n), f(n), t, c
      c = x(1)*x(2)
C$OMP PARALLEL DO DEFAULT(NONE) PRIVATE(t)
C$OMP&  SHARED(n, x, f, c) IF(n .gt. 2)
      do 10 i = 1, n
        t = sin(x(i))*c
        f(i) = t*t + x(i)
   10 continue
C$OMP END PARALLEL DO
      end
