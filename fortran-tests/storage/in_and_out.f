C     One array, and one scalar, is passed as both input and output. The
C     same routines are also called without overlap.
      subroutine top(x, f)
      double precision x(3), f(2), v(3), s
      call times(3, x, x, v)
      call times(3, v, x, v)
      call times(3, v, v, v)
      s = 0.25d0
      call ratio(s, v(1), s)
      call ratio(x(2), s, s)
      f(1) = s
      f(2) = v(2)/v(3)
      end
      subroutine times(n, a, b, c)
      integer n, i
      double precision a(n), b(n), c(n)
      do 10 i = 1, n
   10 c(i) = a(i)*sin(b(i))
      end
      subroutine ratio(a, b, c)
      double precision a, b, c
      c = a/(1 + b*b)
      end
