C     The user's names and implicit types get in the way of new ones.
C@ flags: -fdollar-ok
      subroutine top(x, f)
      implicit integer (a-h), double precision (i-z)
      double precision f(2), cos(2), g$t, g_t, sq
      dimension x(3)
      sq(t) = t*t + x(1)
      t = x(1)*x(2)
      g$t = sin(t)
      g_t = sq(g$t)
      tbar = sq(x(3)+t)
      i = g_t*tbar
      g = 3
      cos(1) = i/g
      cos(2) = sin(i)
      f(1) = cos(1)*cos(2)
      f(2) = tbar + g/2*t
      end
