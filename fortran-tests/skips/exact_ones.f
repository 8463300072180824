C     Work that is skipped for a factor of one, for a rotation by no angle, and for two equal values.
C@ skip: nested
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      parameter (one = 1, zero = 0)
      dimension x(3), f(2)
      z = x(1) - 0.7d0
      f = x(2:3)
      beta = 1 + z
      if (beta .ne. one) f = beta*f
      c = cos(z)
      s = sin(z)
      if (c .ne. one .or. s .ne. zero) then
         t = f(2)
         f(2) = c*t - s*f(1)
         f(1) = s*t + c*f(1)
      end if
      p = x(2) + z
      q = x(2)
      if (p .eq. q) go to 10
      f(1) = f(1) + (p - q)*x(3)
   10 if (.not. (p .eq. q)) q = p
      if (z .ne. 0) f(2) = f(2)*exp(z*x(3))
      f(2) = f(2)*q
      end
