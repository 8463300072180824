C     Loops whose lengths are known only when they end: one made of
C     jumps, a DO WHILE, and a DO with two ways out.
C@ adjoint: --snapshots top=2,relax=4
      subroutine top(x, f)
      double precision x(3), f(2), y(2), t
      y(1) = x(1)
      y(2) = x(2)
      t = 0
   10 call move(y, x(3))
      t = t + 0.25d0
      if (t .lt. 2.6d0) go to 10
      do while (t .gt. 1.1d0)
         call move(y, t)
         t = t - 0.25d0
      end do
      call relax(y, x(3), f)
      end
      subroutine relax(y, a, f)
      double precision y(2), a, f(2)
      integer k
      do 10 k = 1, 100
         if (k .gt. 200) go to 30
         call move(y, a)
         if (k .eq. 13) go to 20
         y(1) = 0.9d0*y(1)
   10 continue
   20 y(2) = y(2)*k
   30 f(1) = y(1)
      f(2) = y(1)*y(2)
      end
      subroutine move(y, a)
      double precision y(2), a
      y(1) = y(1) + 0.1d0*sin(a*y(2))
      y(2) = y(2) - 0.1d0*sin(y(1))
      end
