C     Statement K meets its event where X is at the point that the test gives.
      subroutine top(k, x, y, f)
      implicit double precision (a-h, o-z)
      double complex z
      dimension w(3)
      f = x
      if (k .eq. 1) f = sqrt(x)
      if (k .eq. 2) f = x**0.5d0
      if (k .eq. 3) f = x**y
      if (k .eq. 4) f = abs(x)
      if (k .eq. 5) f = sign(x, 1d0)
      if (k .eq. 6) f = x*sign(1d0, y)
      if (k .eq. 7) f = x*int(x)
      if (k .eq. 8) f = x*aint(x)
      if (k .eq. 9) f = x*nint(x)
      if (k .eq. 10) f = x*anint(x)
      if (k .eq. 11) f = mod(x, y)
      if (k .eq. 12) f = max(x, y)
      if (k .eq. 13) f = min(x, y, 1d0)
      if (k .eq. 14) f = dim(x, y)
      if (k .eq. 15) f = asin(x)
      if (k .eq. 16) f = acos(x)
      if (k .eq. 17) f = atan2(x, y)
      if (k .eq. 18 .and. x .gt. y) f = y
      if (k .eq. 19) i = x
      if (k .eq. 20) f = x*floor(x)
      if (k .eq. 21) f = x**2 + x**2d0 + x**1.5d0
      if (k .eq. 22) f = root(x) + root(0d0)
      if (k .eq. 23) then
         if (root(y) .lt. 2d0) f = 2*x
      else if (k .eq. 24) then
         if (x - y) 10, 10, 20
   10    f = y
   20    continue
      else if (k .eq. 25) then
         if (y .gt. 5d0) then
            f = y
         else if (x .lt. 1d0) then
            f = 2*x
         end if
      else if (k .eq. 26) then
         do i = 1, 3
            w(i) = abs(x - i/2)
         end do
         f = w(1) + w(2) + w(3)
      else if (k .eq. 27) then
         do while (f .lt. 4d0)
            f = 2*f
         end do
      else if (k .eq. 28) then
         z = dcmplx(x, y)
         f = abs(z)
      else if (k .eq. 29) then
         p = k - 27
         f = x**p + x**(k - 27)
      end if
      end

      double precision function root(u)
      double precision u
      root = sqrt(u)
      end
