C     The user already has the names that new routines, variables and
C     blocks would get.
C@ flags: -fdollar-ok
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      integer g$p$, g_p_, ldg$x, g$pmax$
      dimension x(3), f(2)
      common /blk/ u /g$blk/ g$u /g_blk/ g_u
      g$p$ = 2
      g_p_ = 3
      ldg$x = 1
      g$pmax$ = 2
      u = x(ldg$x)*x(g$p$)
      g$x = x(g_p_)**g$pmax$
      call part(g$x, g$u)
      call g$part(u, g_u)
      f(1) = g$u*u
      f(2) = g_u*g$x
      end
      subroutine part(a, r)
      double precision a, r
      r = sin(a)
      end
      subroutine g$part(a, r)
      double precision a, r
      r = exp(a)
      end
