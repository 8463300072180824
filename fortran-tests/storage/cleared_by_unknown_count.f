C     COMMON is saved and cleared through its first array, with a count from the caller, and overrun in a loop.
C@ subroutine: top(n, x, f)
C@ var: integer n = 4
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ bounds: off
C@ optimise: off
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), s(4)
      common /c/ k(2), a(2), b(2)
      common /d/ p, q(2), r(2)
      a = x(1)
      b = x(2:3)**2
      call copy(n, a, s)
      call clear(a, n)
      b(1) = b(1) + x(2)
      f(1) = b(1)*x(1) + s(4)*s(1)
      p = x(1)
      r = x(3)
      m = 3
      do i = 1, m
         q(i) = x(i)*p
      end do
      f(2) = r(1)*r(2)
      end
      subroutine clear(v, n)
      double precision v(*)
      call fill(n, v, 0d0)
      end
      subroutine fill(n, v, c)
      double precision v(1), c
      do 10 i = 1, n
   10 v(i) = c
      end
      subroutine copy(n, u, v)
      double precision u(n), v(n)
      v = u
      end
