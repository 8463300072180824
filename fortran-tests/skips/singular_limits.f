C     Tests that keep a zero from a singular operation, or that decide through a flag, are named in one warning.
C@ warning: 4 tests compare active values
C@ warning: singular_limits.f:8:
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      f = x(2:3)
      if (x(1) .ne. 0) f(1) = f(1) + x(1)*log(x(1))
      if (x(2) .ne. 0) f(2) = f(2) + x(2)*x(3)/sin(x(2))
      f(1) = merge(f(1), 0d0, x(3) .ne. 1)
      if (mode(x(1)) .eq. 1) f(2) = f(2)*x(1)
      end
      function mode(y)
      double precision y
      mode = 1
      if (y .eq. 2) mode = 2
      end
