C     The bounds of a loop are more than HUGE apart.
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2)
      m = 1500000000
      k = 700000000
      s = x(1)
      do j = -m, m/3, k
         s = s*x(1) + x(2)*j/m
      end do
      f(1) = s
      f(2) = x(3)*s
      end
