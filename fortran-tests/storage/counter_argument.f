C     A DO counter is an argument, and an element of another argument too.
C@ optimise: off
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), m(1)
      f = x(1)
      call loop(m(1), m, x, f(2))
      end
      subroutine loop(i, m, x, s)
      implicit double precision (a-h, o-z)
      dimension x(3), m(1)
      do i = 1, 3
         s = s*x(m(1))
      end do
      end
