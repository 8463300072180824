C     A routine hands an array that nothing reads to a call that is run again.
C@ adjoint: --checkpoint inner
      subroutine top(x, f)
      double precision x(3), f(2), spare(2, 2)
      spare = 1
      call outer(2, x, spare, f)
      end

      subroutine outer(n, x, spare, f)
      double precision x(3), spare(n, *), f(2)
      call inner(n, x, spare(1, 2), f(1))
      f(2) = f(1)*x(3)
      end

      subroutine inner(n, x, spare, y)
      double precision x(3), spare(n), y
      call tally(spare, k)
      y = sin(k*x(1)*x(2))
      end

      subroutine tally(spare, k)
      double precision spare(*)
      k = 2
      end
