C     An axpy routine in the old style, with jumps, two returns and a zero from DATA. The factor is active in one
C     call and constant in another.
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), v(6), y(6)
      do 10 i = 1, 6
         v(i) = x(2)**i/i
   10 y(i) = x(3)/i
      call add(5, x(1) - 0.7d0, v, 1, y)
      call add(3, sin(x(1) - 0.7d0), v, 2, y(2))
      call add(6, 0d0, v, 1, y)
      f(1) = y(1)*y(3) + y(5)
      f(2) = y(2)*y(4) + y(6)
      end
      subroutine add(n, a, v, inc, y)
      implicit double precision (a-h, o-z)
      dimension v(*), y(*)
      data zero /0d0/
      if (n .le. 0 .or. zero .eq. a) return
      if (inc .eq. 1) go to 20
      iv = 1
      do 10 i = 1, n
         y(i) = y(i) + a*v(iv)
         iv = iv + inc
   10 continue
      return
   20 m = mod(n, 2)
      if (m .eq. 0) go to 40
      y(1) = a*v(1) + y(1)
      if (n .lt. 2) return
   40 do 50 i = m + 1, n, 2
         y(i) = y(i) + a*v(i)
         y(i+1) = y(i+1) + v(i+1)*a
   50 continue
      end
