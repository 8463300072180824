C     The top is a function, and reads its own result.
C@ function: energy(n, x)
C@ var: integer n = 3
C@ var: double energy
C@ dep: energy
      double precision function energy(n, x)
      integer n, i
      double precision x(n)
      energy = 1
      do 10 i = 1, n
         energy = energy*sin(x(i)) + x(1)
         if (energy .gt. 1.6d0) return
   10 continue
      end
