C     Makes call number K of the library, with the options that the bits of IOPT choose.
      subroutine top(k, iopt, a0, b0, c0, s0, f)
      implicit double precision (a-h, o-z)
      dimension a0(28), b0(20), c0(20), s0(5), f(73)
      dimension a(28), b(20), c(20), s(5), ipiv(4)
      character trans, other, uplo, diag, side
      a = a0
      b = b0
      c = c0
      s = s0
      trans = merge('T', 'n', btest(iopt, 0))
      other = merge('c', 'N', btest(iopt, 1))
      uplo = merge('U', 'l', btest(iopt, 1))
      diag = merge('u', 'N', btest(iopt, 2))
      side = merge('r', 'L', btest(iopt, 3))
      inc = merge(-2, 3, btest(iopt, 2))
      jnc = merge(-1, 2, btest(iopt, 3))
      if (k .ge. 16 .and. k .le. 21) then
         do i = 1, 19, 6
            a(i) = a(i) + 4d0
         end do
      end if
      select case (k)
      case (1)
         call daxpy(4, s(1), b, inc, c, jnc)
      case (2)
         call dcopy(4, b, inc, c, jnc)
         call dcopy(3, 0d0, 0, a(2), 2)
      case (3)
         call dscal(4, s(1), b, inc)
      case (4)
         call dswap(4, b, inc, c, jnc)
      case (5)
         call drot(4, b, inc, c, jnc, s(1), s(2))
      case (6)
         s(1) = mod(iopt, 4) - 2
         call drotm(4, b, inc, c, jnc, s)
      case (7)
         call drotg(b(1 + iopt), c(1), s(1), s(2))
      case (8)
         s(1) = ddot(4, b, inc, c, jnc)*ddot(3, a, 1, a, 1)
      case (9)
         s(1) = dasum(4, b, inc)
      case (10)
         s(1) = dnrm2(4, b, inc)*b(idamax(5, b, 1))
      case (11)
         call dgemv(trans, 3, 4, s(1), a, 5, b, inc, s(2), c, jnc)
      case (12)
         call dger(3, 4, s(1), b, inc, c, jnc, a, 5)
      case (13)
         call dsymv(uplo, 4, s(1), a, 5, b, inc, s(2), c, jnc)
      case (14)
         call dgemm(trans, other, 3, 2, 4, s(1), a, 6, b, 4, s(2), c, 5)
      case (15)
         call dgemm(trans, other, 2, 2, 2, -1d0, a, 5, a(3), 5,
     &              merge(0d0, 1d0, btest(iopt, 2)), a(13), 5)
      case (16)
         call dtrsv(uplo, trans, diag, 4, a, 5, b, jnc)
      case (17)
         call dtrsm(side, uplo, trans, diag, 4, 3, s(1), a, 5, b, 6)
      case (18)
         call dposv(uplo, 4, 2, a, 5, b, 6, info)
      case (19)
         call dpotrf(uplo, 4, a, 5, info)
         call dpotrs(uplo, 4, 2, a, 5, b, 6, info)
         call dpotrs(uplo, 4, 1, a, 5, c, 4, info)
      case (20)
         call dpotrs(uplo, 4, 2, a, 5, b, 6, info)
      case (21)
         ipiv = (/ 3, 4, 3, 4 /)
         call dgetrs(trans, 4, 2, a, 5, ipiv, b, 6, info)
      case (22)
         call dgesv(4, 2, a, 5, ipiv, b, 6, info)
      case (23)
         call dgetrf(4, 4, a, 5, ipiv, info)
         call dgetrs(trans, 4, 2, a, 5, ipiv, b, 6, info)
         call dgetrs(other, 4, 1, a, 5, ipiv, c, 4, info)
      case (24)
         call dgetrf(merge(2, 4, btest(iopt, 0)), 3, a, 5, ipiv, info)
      case (25)
         kl = merge(1, 2, btest(iopt, 0))
         a(5) = 2*a(5)
         call dgbsv(4, kl, 3 - kl, 2, a, 7, ipiv, b, 6, info)
      case (26)
         call dgtsv(4, 2, a(2 + iopt/3), a(20), c, b, 6, info)
      case (27)
         call rounds(trans, a, b)
      case (28)
         call symmetric(uplo, a, b)
      case (29)
         call stale(a, b)
      end select
      f(1:28) = a
      f(29:48) = b
      f(49:68) = c
      f(69:73) = s
      end

C     The factors only solve, so they get no derivatives.
      subroutine rounds(trans, a, b)
      implicit double precision (a-h, o-z)
      character trans
      dimension a(5, 4), b(4, 2), w(6, 4), ipiv(4)
      do 20 k = 1, 2
         do 10 j = 1, 4
            do 10 i = 1, 4
   10          w(i, j) = a(i, j) + b(j, 2)/64
         call dgetrf(4, 4, w, 6, ipiv, info)
         if (info .ne. 0) go to 30
         call dgetrs(trans, 4, 1, w, 6, ipiv, b, 4, info)
         w = 0
         w(1:4, 1:4) = w(1:4, 1:4) + a(1:4, 1:4)
         call dgesv(4, 1, w, 6, ipiv, b(1, 2), 4, info)
   20 continue
   30 end

      subroutine symmetric(uplo, a, b)
      implicit double precision (a-h, o-z)
      character uplo
      dimension a(5, 4), b(4, 2), w(4, 4)
      do k = 1, 2
         do j = 1, 4
            do i = 1, 4
               w(i, j) = a(i, j)*b(i, 1)/4
            end do
            w(j, j) = w(j, j) + 3
         end do
         call dposv(uplo, 4, 1, w, 4, b, 4, info)
         call dpotrs(uplo, 4, 1, w, 4, b(1, 2), 4, info)
      end do
      end

C     The second round factorises part of the first one's factors.
      subroutine stale(a, b)
      implicit double precision (a-h, o-z)
      dimension a(5, 4), b(4), w(4, 4), ipiv(4)
      w = a(1:4, :)
      do k = 1, 2
         do j = 1, 4
            w(j, j) = a(j, j) + 4
         end do
         call dgesv(4, 1, w, 4, ipiv, b, 4, info)
      end do
      end
