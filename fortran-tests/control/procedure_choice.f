C     One routine is given an active function, a passive one and an
C     intrinsic. Their types come from IMPLICIT alone.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      external cubic, flat
      intrinsic dexp
      call secant(cubic, x(1), x(2), f(1))
      call secant(flat, x(1), x(3), s)
      call secant(dexp, s, x(3), f(2))
      end
      subroutine secant(g, a, b, slope)
      implicit double precision (a-h, o-z)
      external g
      slope = (g(b) + g(a))/(b - a)
      end
      function cubic(t)
      implicit double precision (a-h, o-z)
      cubic = t**3 - t
      end
      function flat(t)
      implicit double precision (a-h, o-z)
      flat = 0.25d0
      end
