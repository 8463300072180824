C     COMMON whose derivatives are too large to be static, under two layouts, with a large EQUIVALENCE beside it.
C@ adjoint: --checkpoint inner
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      parameter (n = 600000)
      dimension x(3), f(2)
      common /c/ a(n), b(n)
      common /d/ e(n)
      a(1) = x(1)*x(2)
      e(n) = x(3)
      call middle(x)
      f(1) = b(7)*e(n)/8
      f(2) = a(n)
      end
      subroutine middle(x)
      double precision x(3)
      call inner(x)
      end
      subroutine inner(x)
      implicit double precision (a-h, o-z)
      parameter (n = 600000)
      dimension x(3), u(n), v(2, n/2)
      equivalence (u(3), v)
      common /c/ c(n - 1), d(n + 1)
      u(4) = c(1)*x(3)
      d(1) = sin(v(2,1))
      d(8) = d(1)*c(1) + u(4)
      end
