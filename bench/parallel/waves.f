C     Steps of a nonlinear wave equation, shared among threads.
      subroutine waves(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (most = 500)
      dimension x(n, n)
      common /fields/ u(most, most), v(most, most)
      f = 0
c$omp parallel
c$omp do
      do 10 j = 1, n
      do 10 i = 1, n
         u(i, j) = x(i, j)
   10    v(i, j) = 0
      do 40 k = 1, 20
c$omp do private(s)
         do 20 j = 2, n - 1
         do 20 i = 2, n - 1
            s = u(i-1, j) + u(i+1, j) + u(i, j-1) + u(i, j+1)
   20       v(i, j) = v(i, j) + 0.1d0*(s - 4*u(i, j) - tanh(u(i, j)))
c$omp do
         do 30 j = 2, n - 1
         do 30 i = 2, n - 1
   30       u(i, j) = u(i, j) + 0.1d0*v(i, j)
   40 continue
c$omp do reduction(+:f)
      do 50 j = 1, n
      do 50 i = 1, n
   50    f = f + u(i, j)**2
c$omp end parallel
      end
