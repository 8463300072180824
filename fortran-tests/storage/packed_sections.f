C     Sections that are packed for calls which read them, write them,
C     or write them only in part.
      subroutine top(x, f)
      double precision x(3), f(2), s
      integer k(3)
      k = (/1, 2, 3/)
      call move(x(1:3:2), x, k(3:1:-2))
      call clip(x(3:1:-1), 1.5d0)
      call same(x(1:3:2), x(2))
      s = x(1)*x(3)
      f(1) = s + x(2)
      f(2) = s*x(k(2))
      end
      subroutine move(u, v, k)
      double precision u(2), v(3)
      integer k(2)
      v(2) = u(1)*u(2)*v(2)/k(1)
      end
      subroutine clip(u, most)
      double precision u(3), most
      do i = 1, 3
        if (u(i) .gt. most) u(i) = most + sin(u(i))
      end do
      end
      subroutine same(u, c)
      double precision u(2), c
      u(2) = u(2)*c
      end
