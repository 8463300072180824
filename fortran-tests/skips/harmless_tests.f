C     Tests for equality that no derivative code depends on give no warning.
C@ subroutine: top(x, f, n)
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ var: integer n = 0
      subroutine top(x, f, n)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      if (x(1) .eq. 0) stop 3
      if (x(2) .eq. 1) print *, 'one'
      call note(x(3), n)
      if (x(2) - 2) 10, 10, 20
   10 f(1) = x(2)/x(1)
   20 f(2) = x(3)*x(1)
      end
      subroutine note(y, n)
      double precision y
      if (y .eq. 0) n = n + 1
      end
