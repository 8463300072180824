C     Rules for products of matrices and vectors.

C@ rule: y
      subroutine dgemv(trans, m, n, alpha, a, lda, x, incx, beta, y, incy)
      character trans
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      if (m .gt. 0 .and. n .gt. 0) then
         call matrix(ka, m, n, lda)
         if (index('nN', trans) .eq. 0) call flip(ka)
         call vector(kx, ka(5), incx)
         call vector(ky, ka(4), incy)
         call rescale(beta, y, ky)
         call affine(alpha, a, ka, x, kx, y, ky)
      end if
      call original
      end

C@ rule: y
      subroutine dsymv(uplo, n, alpha, a, lda, x, incx, beta, y, incy)
      character uplo
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      call triangle(ka, uplo, n, lda)
      call vector(kx, n, incx)
      call vector(ky, n, incy)
      call rescale(beta, y, ky)
      call affine(alpha, a, ka, x, kx, y, ky)
      call mirror(ka)
      call affine(alpha, a, ka, x, kx, y, ky)
      call original
      end

C@ rule: a
      subroutine dger(m, n, alpha, x, incx, y, incy, a, lda)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      call matrix(ka, m, n, lda)
      call vector(kx, m, incx)
      call vector(ky, n, incy)
      call flip(ky)
      call affine(alpha, x, kx, y, ky, a, ka)
      call original
      end

C@ rule: c
      subroutine dgemm(transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
      character transa, transb
      dimension a(*), b(*), c(*), ka(7), kb(7), kc(7)
      call operand(ka, transa, m, k, lda)
      call operand(kb, transb, k, n, ldb)
      call matrix(kc, m, n, ldc)
      call rescale(beta, c, kc)
      call affine(alpha, a, ka, b, kb, c, kc)
      call original
      end

C@ step:
C     Y = beta Y.
      subroutine rescale(beta, y, ky)
      dimension y(*), ky(7)
      if (given(beta) .eq. 0d0) then
         call wipe(beta, y, ky)
      else
         do j = 1, ky(5)
            do i = 1, ky(4)
               iy = at(ky, i, j)
               y(iy) = given(y(iy)) + change(beta*y(iy))
            end do
         end do
      end if
      end

C@ step:
C     The same where beta is 0. Y need not be set then, and is read only if beta has derivatives.
      subroutine wipe(beta, y, ky)
      dimension y(*), ky(7), t(ky(4)*ky(5)), kt(7)
      if (min(ky(4), ky(5)) .le. 0) return
      call matrix(kt, ky(4), ky(5), ky(4))
      do i = 1, ky(4)*ky(5)
         t(i) = 0d0
      end do
      call remnant(beta, y, ky, t, kt)
      call assign(t, kt, y, ky)
      end

C@ step: beta
C     T = change(beta) Y, where Y is finite.
      subroutine remnant(beta, y, ky, t, kt)
      dimension y(*), t(*), ky(7), kt(7)
      do j = 1, ky(5)
         do i = 1, ky(4)
            iy = at(ky, i, j)
            if (finite(y(iy))) t(at(kt, i, j)) = change(change(beta)*y(iy))
         end do
      end do
      end

C@ step:
C     Y = Y + alpha A X. Where alpha is 0, A and X need not be set.
      subroutine affine(alpha, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      nbad = 0
      if (given(alpha) .eq. 0d0) then
         call unset(a, ka, nbad)
         call unset(x, kx, nbad)
      end if
      if (nbad .eq. 0) then
         call left(alpha, a, ka, x, kx, y, ky)
         call right(alpha, a, ka, x, kx, y, ky)
         call factor(alpha, a, ka, x, kx, y, ky)
      else
         call finiteterms(alpha, a, ka, x, kx, y, ky)
      end if
      end

C@ step: alpha
C     Y = Y + change(alpha) A X, without the terms that are not finite.
      subroutine finiteterms(alpha, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      do j = 1, kx(5)
         do l = first(kx, j), last(kx, j)
            do i = first(ka, l), last(ka, l)
               ia = at(ka, i, l)
               ix = at(kx, l, j)
               iy = at(ky, i, j)
               if (finite(a(ia)) .and. finite(x(ix))) y(iy) = y(iy) + change(change(alpha)*a(ia)*x(ix))
            end do
         end do
      end do
      end

C@ step: alpha
C     Y = Y + change(alpha) A X.
      subroutine factor(alpha, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7), t(ky(4)*ky(5)), kt(7)
      if (min(ky(4), ky(5)) .le. 0) return
      call matrix(kt, ky(4), ky(5), ky(4))
      do i = 1, ky(4)*ky(5)
         t(i) = 0d0
      end do
      call multiply(1, 1d0, a, ka, x, 1, kx, t, 1, kt)
      if (maxord() .gt. 1) call left(1d0, a, ka, x, kx, t, kt)
      if (maxord() .gt. 1) call right(1d0, a, ka, x, kx, t, kt)
      do j = 1, ky(5)
         do i = 1, ky(4)
            iy = at(ky, i, j)
            y(iy) = y(iy) + change(change(alpha)*t(at(kt, i, j)))
         end do
      end do
      end

C@ step: a
C     Y = Y + given(s) change(A) X.
      subroutine left(s, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      call leftonly(s, a, ka, x, kx, y, ky)
      if (maxord() .gt. 1) call both(s, a, ka, x, kx, y, ky)
      end

C@ step: a
C     Y = Y + given(s) change(A) given(X).
      subroutine leftonly(s, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7), la(7), lx(7), ly(7)
      call flipped(la, ka)
      call flipped(lx, kx)
      call flipped(ly, ky)
      call right(s, x, lx, a, la, y, ly)
      end

C@ step: x
C@ tuned: multiply
C     Y = Y + given(s A) change(X).
      subroutine right(s, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      do j = 1, kx(5)
         do l = first(kx, j), last(kx, j)
            do i = max(first(ka, l), first(ky, j)), min(last(ka, l), last(ky, j))
               iy = at(ky, i, j)
               y(iy) = y(iy) + change(given(s*a(at(ka, i, l)))*x(at(kx, l, j)))
            end do
         end do
      end do
      end

C@ step: a x
C     Y = Y + given(s) change(A) change(X), which is of second order.
      subroutine both(s, a, ka, x, kx, y, ky)
      dimension a(*), x(*), y(*), ka(7), kx(7), ky(7)
      do j = 1, kx(5)
         do l = first(kx, j), last(kx, j)
            do i = max(first(ka, l), first(ky, j)), min(last(ka, l), last(ky, j))
               iy = at(ky, i, j)
               y(iy) = y(iy) + change(given(s)*change(a(at(ka, i, l)))*change(x(at(kx, l, j))))
            end do
         end do
      end do
      end

C@ step:
C     Y = X, where X has elements.
      subroutine assign(x, kx, y, ky)
      dimension x(*), y(*), kx(7), ky(7)
      do j = 1, kx(5)
         do i = first(kx, j), last(kx, j)
            iy = at(ky, i, j)
            y(iy) = given(y(iy)) + change(x(at(kx, i, j)))
         end do
      end do
      end

C@ step:
C     Y is constant.
      subroutine clear(y, ky)
      dimension y(*), ky(7)
      do j = 1, ky(5)
         do i = first(ky, j), last(ky, j)
            iy = at(ky, i, j)
            y(iy) = given(y(iy))
         end do
      end do
      end
