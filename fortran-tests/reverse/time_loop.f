C     A time loop with state in an array, a scalar and COMMON, a table
C     that it only reads, and output that must appear once.
C@ adjoint: --snapshots top=3
      subroutine top(x, f)
      double precision x(3), f(2), u(4), c(4), total, clock
      common /time/ clock
      integer i, k
      do 10 i = 1, 4
         u(i) = x(1)*i
         c(i) = sin(x(2)*i)
   10 continue
      total = 0
      clock = x(3)
      do 20 k = 2, 46, 2
         call step(4, u, c)
         total = total + u(2)*clock/k
         if (mod(k, 20) .eq. 0) write (*, 900) k
   20 continue
      c(1) = 0
      f(1) = total*k
      f(2) = u(1)*u(4) + c(1)
  900 format ('step', i3)
      end
      subroutine step(n, u, c)
      integer n, i
      double precision u(n), c(n), clock
      common /time/ clock
      do 10 i = 1, n
         u(i) = u(i) + 0.1d0*c(i)*cos(u(1 + mod(i, n)) + clock)
   10 continue
      clock = 0.9d0*clock + 0.01d0*u(1)
      end
