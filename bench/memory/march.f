C     A march of nonlinear steps. Each unknown takes a share of its
C     neighbour's value.
      subroutine march(n, steps, u, f)
      integer n, steps, i, k
      double precision u(n), f
      do 10 k = 1, steps
         call step(n, u)
   10 continue
      f = 0
      do 20 i = 1, n
         f = f + u(i)**2
   20 continue
      end

      subroutine step(n, u)
      integer n, i
      double precision u(n)
      call count
      do 10 i = 1, n - 1
         u(i) = u(i) + 1d-4*(u(i+1) - u(i)**3)
   10 continue
      end
