C     Rules for level 1 of BLAS. See docs/architecture.md for the form.

C@ rule: y
      subroutine daxpy(n, a, x, incx, y, incy)
      dimension x(*), y(*)
      if (given(a) .ne. 0d0) then
         do i = 0, n - 1
            ix = 1 + i*incx - min(0, (n - 1)*incx)
            iy = 1 + i*incy - min(0, (n - 1)*incy)
            y(iy) = y(iy) + change(a*x(ix))
         end do
      else
         do i = 0, n - 1
            ix = 1 + i*incx - min(0, (n - 1)*incx)
            iy = 1 + i*incy - min(0, (n - 1)*incy)
            if (finite(x(ix))) y(iy) = y(iy) + change(a*x(ix))
         end do
      end if
      call original
      end

C@ rule: y
      subroutine dcopy(n, x, incx, y, incy)
      dimension x(*), y(*)
      call original
      do i = 0, n - 1
         ix = 1 + i*incx - min(0, (n - 1)*incx)
         iy = 1 + i*incy - min(0, (n - 1)*incy)
         y(iy) = given(y(iy)) + change(x(ix))
      end do
      end

C@ rule: x
      subroutine dscal(n, a, x, incx)
      dimension x(*), kx(7)
      if (incx .gt. 0 .and. given(a) .eq. 0d0) then
         call vector(kx, n, incx)
         call wipe(a, x, kx)
      else if (incx .gt. 0) then
         do i = 0, n - 1
            ix = 1 + i*incx
            x(ix) = given(x(ix)) + change(a*x(ix))
         end do
      end if
      call original
      end

C@ rule: x y
      subroutine dswap(n, x, incx, y, incy)
      dimension x(*), y(*)
      do i = 0, n - 1
         ix = 1 + i*incx - min(0, (n - 1)*incx)
         iy = 1 + i*incy - min(0, (n - 1)*incy)
         t = change(x(ix))
         x(ix) = given(x(ix)) + change(y(iy))
         y(iy) = given(y(iy)) + change(t)
      end do
      call original
      end

C@ rule: x y
      subroutine drot(n, x, incx, y, incy, c, s)
      dimension x(*), y(*)
      call rotate(n, x, incx, y, incy, c, -s, s, c)
      call original
      end

C@ rule: x y
      subroutine drotm(n, x, incx, y, incy, h)
      dimension x(*), y(*), h(5)
      if (h(1) .gt. 0d0) then
         call rotate(n, x, incx, y, incy, h(2), -1d0, 1d0, h(5))
      else if (h(1) .eq. 0d0) then
         call rotate(n, x, incx, y, incy, 1d0, h(3), h(4), 1d0)
      else if (h(1) .ne. -2d0) then
         call rotate(n, x, incx, y, incy, h(2), h(3), h(4), h(5))
      end if
      call original
      end

C@ step:
      subroutine rotate(n, x, incx, y, incy, h11, h21, h12, h22)
      dimension x(*), y(*)
      if (incx .ne. 0 .and. incy .ne. 0) then
         do i = 0, n - 1
            ix = 1 + i*incx - min(0, (n - 1)*incx)
            iy = 1 + i*incy - min(0, (n - 1)*incy)
            t = change(h11*x(ix) + h12*y(iy))
            y(iy) = given(y(iy)) + change(h21*x(ix) + h22*y(iy))
            x(ix) = given(x(ix)) + change(t)
         end do
      else if (n .gt. 0) then
C        An element that is turned again has a new value by then.
         u = x(1)
         v = y(1)
         do i = 0, n - 1
            ix = 1 + i*incx - min(0, (n - 1)*incx)
            iy = 1 + i*incy - min(0, (n - 1)*incy)
            if (incx .ne. 0) u = x(ix)
            if (incy .ne. 0) v = y(iy)
            t = h11*u + h12*v
            v = h21*u + h22*v
            u = t
            y(iy) = given(y(iy)) + change(v)
            x(ix) = given(x(ix)) + change(u)
         end do
      end if
      end

C@ rule: a b c s
      subroutine drotg(a, b, c, s)
      u = a
      v = b
      call original
      r = sign(hypot(u, v), given(a))
      a = given(a) + change(r)
      b = given(b)
      c = given(c)
      s = given(s)
      if (r .ne. 0d0) then
         c = c + change(u/r)
         s = s + change(v/r)
         if (abs(u) .gt. abs(v)) then
            b = b + change(s)
         else if (c .ne. 0d0) then
            b = b + change(1d0/c)
         end if
      end if
      end

C@ rule:
      double precision function ddot(n, x, incx, y, incy)
      dimension x(*), y(*)
      ddot = original()
      do i = 0, n - 1
         ix = 1 + i*incx - min(0, (n - 1)*incx)
         iy = 1 + i*incy - min(0, (n - 1)*incy)
         ddot = ddot + change(x(ix)*y(iy))
      end do
      end

C@ rule:
      double precision function dasum(n, x, incx)
      dimension x(*)
      dasum = original()
      if (incx .gt. 0) then
         do i = 0, n - 1
            dasum = dasum + change(abs(x(1 + i*incx)))
         end do
      end if
      end

C@ rule:
C     If X changes by E, its norm r changes by d = E.X/r + (E.E/r - d d/r)/2. Each pass makes one more order of d
C     right. Each quotient has a loop of its own, or its factor would join another, and their product leave the range.
      double precision function dnrm2(n, x, incx)
      dimension x(*), w(n)
      value = original()
      scale = value
      weight = 1d0
      if (value .eq. 0d0) then
         scale = 1d0
         weight = 0d0
      end if
      s = 0d0
      do i = 1, n
         ix = 1 + (i - 1)*incx - min(0, (n - 1)*incx)
         s = s + change(x(ix))*given(x(ix)/scale)
      end do
      d = s
      if (maxord() .gt. 1) then
         reciprocal = 1d0/scale
         do i = 1, n
            w(i) = reciprocal*change(x(1 + (i - 1)*incx - min(0, (n - 1)*incx)))
         end do
         do i = 1, n
            s = s + 0.5d0*w(i)*change(x(1 + (i - 1)*incx - min(0, (n - 1)*incx)))
         end do
         do ipass = 2, maxord()
            do i = 1, min(n, 1)
               w(i) = reciprocal*d
            end do
            do i = 1, min(n, 1)
               d = s - 0.5d0*w(i)*d
            end do
         end do
      end if
      dnrm2 = value + change(weight*d)
      end

C@ rule:
      integer function idamax(n, x, incx)
      dimension x(*)
      integer original
      idamax = original()
      end
