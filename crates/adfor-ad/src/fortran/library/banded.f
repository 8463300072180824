C     Rules for banded systems, whose work is linear in their size.

C@ rule: ab ipiv b info
      subroutine dgbsv(n, kl, ku, nrhs, ab, ldab, ipiv, b, ldb, info)
      dimension ab(*), ipiv(*), b(*), ka(7)
      call band(ka, n, kl, ku, ldab)
      call original
      if (info .eq. 0) call bandsolved(n, nrhs, ab, ka, ipiv, b, ldb)
      if (info .eq. 0) call bandfactored(n, ab, ka, ipiv)
      end

C@ step:
C     X has the values of the solution and the derivatives of the right-hand side, and gets its own.
C     A has the derivatives of the matrix and the values of its factors.
      subroutine bandsolved(n, nrhs, a, ka, ipiv, x, ldx)
      dimension a(*), ka(7), ipiv(*), x(ldx, *), b(n, nrhs), r(n, nrhs), ku(7), kx(7), kr(7)
      if (min(n, nrhs) .le. 0) return
      call filled(ku, ka)
      call matrix(kx, n, nrhs, ldx)
      call matrix(kr, n, nrhs, n)
      call assign(x, kx, b, kr)
      do ipass = 1, maxord()
         call assign(b, kr, r, kr)
         do j = 1, nrhs
            do l = 1, n
               do i = first(ka, l), last(ka, l)
                  r(i, j) = change(r(i, j)) - change(change(a(at(ka, i, l)))*x(l, j))
               end do
            end do
            do l = 1, n - 1
               t = change(r(ipiv(l), j))
               r(ipiv(l), j) = change(r(l, j))
               r(l, j) = t
               do i = l + 1, last(ka, l)
                  r(i, j) = change(r(i, j)) - change(given(a(at(ka, i, l)))*t)
               end do
            end do
         end do
         call sweep(a, ku, r, kr)
         call assign(r, kr, x, kx)
      end do
      end

C@ step: a
C     The elimination again, on derivatives alone: every value that it needs is in the factors.
      subroutine bandfactored(n, a, ka, ipiv)
      dimension a(*), ka(7), ipiv(*)
      do j = 1, n
         do i = max(1, j - ka(6) - ka(7)), j - ka(7) - 1
            a(at(ka, i, j)) = given(a(at(ka, i, j)))
         end do
      end do
      do l = 1, n
         do j = l, min(n, l + ka(6) + ka(7))
            iu = at(ka, l, j)
            ip = at(ka, ipiv(l), j)
            t = change(a(ip))
            a(ip) = given(a(ip)) + change(a(iu))
            a(iu) = given(a(iu)) + change(t)
         end do
         iu = at(ka, l, l)
         do i = l + 1, last(ka, l)
            il = at(ka, i, l)
            a(il) = given(a(il)) + change((given(a(il)*a(iu)) + change(a(il)))/a(iu))
            do j = l + 1, min(n, l + ka(6) + ka(7))
               a(at(ka, i, j)) = a(at(ka, i, j)) - change(a(il)*a(at(ka, l, j)))
            end do
         end do
      end do
      end

C@ rule: dl d du b info
C     The library keeps neither its multipliers nor its pivots, so they are worked out once more.
      subroutine dgtsv(n, nrhs, dl, d, du, b, ldb, info)
      dimension dl(*), d(*), du(*), b(ldb, *), p(n), q(n), r(n), x(n + 2, nrhs)
      do i = 1, n
         p(i) = d(i)
         q(i) = 0d0
         r(i) = 0d0
         if (i .lt. n) q(i) = du(i)
         if (i .lt. n) r(i) = dl(i)
         do j = 1, nrhs
            x(i, j) = b(i, j)
         end do
      end do
      call original
      if (info .ne. 0) return
      do i = 1, n - 1
         below = r(i)
         r(i) = 0d0
         if (abs(below) .gt. abs(p(i))) then
            t = below
            below = p(i)
            p(i) = t
            t = p(i + 1)
            p(i + 1) = q(i)
            q(i) = t
            r(i) = q(i + 1)
            q(i + 1) = 0d0
            do j = 1, nrhs
               t = x(i + 1, j)
               x(i + 1, j) = x(i, j)
               x(i, j) = t
            end do
         end if
         t = below/p(i)
         p(i + 1) = p(i + 1) - t*q(i)
         q(i + 1) = q(i + 1) - t*r(i)
         do j = 1, nrhs
            x(i + 1, j) = x(i + 1, j) - t*x(i, j)
         end do
      end do
      do j = 1, nrhs
         x(n + 1, j) = 0d0
         x(n + 2, j) = 0d0
         do i = n, 1, -1
            x(i, j) = (x(i, j) - q(i)*x(i + 1, j) - r(i)*x(i + 2, j))/p(i)
            b(i, j) = given(b(i, j)) + change(x(i, j))
         end do
      end do
      do i = 1, n
         d(i) = given(d(i)) + change(p(i))
         if (i .lt. n) du(i) = given(du(i)) + change(q(i))
         if (i .lt. n - 1) dl(i) = given(dl(i)) + change(r(i))
      end do
      end
