C     The zeros keep the code from a NaN and from subscripts out of bounds, and must go on doing so.
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), c(3), v(3), y(3), k(3)
      data k /0, 3, 1/
      c(1) = 0
      c(2) = x(1) - 0.7d0
      c(3) = x(2)
      zero = 0
      v = x
      v(1) = zero/zero
      y = x
      do i = 1, 3
         if (c(i) .eq. 0) cycle
         t = c(i)*v(i)
         y(i) = y(i) + t
      end do
      do i = 1, 3
         if (c(i) .ne. 0) y(i) = y(i) + c(i)*x(i-1)
      end do
      do i = 1, 3
         j = k(i)
         if (c(i) .ne. 0) then
            t = c(i)*x(j)
            y(j) = y(j) + t
         end if
      end do
      f(1) = y(1)*y(2)/4
      f(2) = y(3)
      end
