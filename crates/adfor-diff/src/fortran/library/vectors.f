C     Rules for level 1 of BLAS. See docs/architecture.md for the form.

C@ rule: y
      subroutine daxpy(n, a, x, incx, y, incy)
      dimension x(*), y(*)
      do i = 0, n - 1
         ix = 1 + i*incx - min(0, (n - 1)*incx)
         iy = 1 + i*incy - min(0, (n - 1)*incy)
         y(iy) = y(iy) + change(a*x(ix))
      end do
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
      dimension x(*)
      if (incx .gt. 0) then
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
      do i = 0, n - 1
         ix = 1 + i*incx - min(0, (n - 1)*incx)
         iy = 1 + i*incy - min(0, (n - 1)*incy)
         t = change(h11*x(ix) + h12*y(iy))
         y(iy) = given(y(iy)) + change(h21*x(ix) + h22*y(iy))
         x(ix) = given(x(ix)) + change(t)
      end do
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
      double precision function dnrm2(n, x, incx)
      dimension x(*)
      value = original()
      scale = value
      if (scale .eq. 0d0) scale = 1d0
      t = 0d0
      do i = 0, n - 1
         t = t + (x(1 + i*incx - min(0, (n - 1)*incx))/scale)**2
      end do
      dnrm2 = value + change(value*sqrt(t))
      end

C@ rule:
      integer function idamax(n, x, incx)
      dimension x(*)
      integer original
      idamax = original()
      end
