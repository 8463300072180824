C     A loop with snapshots uses variables that DATA sets: two that have changed since, and one that has not.
C@ adjoint: --snapshots top=2
      subroutine top(x, f)
      double precision x(3), f(2), rate, scale
      integer i, k
      data k, scale, rate /1, 0.25d0, 0.5d0/
      k = 2
      rate = x(3)
      f(1) = x(1)
      f(2) = x(2)
      do i = 1, 5
        call step(f(k), rate*scale)
        rate = rate + f(1)
      end do
      f(1) = f(1)*rate
      end

      subroutine step(y, rate)
      double precision y, rate
      y = y + rate*sin(y)
      end
