C     The top is an ENTRY, with other arguments than its routine.
      subroutine other(n, y, f)
      integer n
      double precision y, x(3), f(2), t
      t = n*y
      go to 10
      entry top(x, f)
      t = x(1)*x(2)
      f(2) = t/x(3)
   10 f(1) = sin(t)
      end
