C     FIRSTPRIVATE and LASTPRIVATE, on scalars and on arrays of run-time size.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(9) = 0.7 1.3 0.9 1.1 0.6 1.2 0.8 1.4 0.5
C@ var: double f(9)
C@ flags: -fopenmp
      subroutine top(n, x, f)
      integer n, i, j
      double precision x(n), f(n), w(n), u(n), a, b
      do j = 1, n
        w(j) = x(j)**2
      end do
      a = x(1)
      b = x(2)
c$omp parallel do firstprivate(w, a, b) lastprivate(b, u, i)
      do 20 i = 1, n
        do 10 j = 1, n
          u(j) = w(j)*x(i) + a
   10   continue
        f(i) = u(i)*u(n + 1 - i)
        if (i .lt. n) goto 20
        b = b*x(i)
        a = 2*a
   20 continue
      f(1) = f(1) + a*b + u(3)*i/10
c$omp parallel default(private) shared(n, x, f)
      a = x(2)*x(3)
c$omp do
      do i = 1, n
        f(i) = f(i)*a
      end do
c$omp end parallel
      end
