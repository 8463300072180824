C     Makes call number K of the library at an edge of its domain, with the options that the bits of IOPT choose.
      subroutine top(k, iopt, a0, b0, c0, s0, f)
      implicit double precision (a-h, o-z)
      dimension a0(28), b0(20), c0(20), s0(5), f(73)
      dimension a(28), b(20), c(20), s(5), u(20), ipiv(4)
      real origin(2), unset
      common /given/ origin, unset
      character trans
      a = a0
      b = b0
      c = c0
      s = s0
      u = unset
      trans = merge('T', 'n', btest(iopt, 0))
      inc = merge(0, merge(-2, 1, btest(iopt, 2)), btest(iopt, 0))
      jnc = merge(0, merge(-1, 2, btest(iopt, 2)), btest(iopt, 1))
      n = merge(0, 4, btest(iopt, 3))
C     These two pass through 0 at the point. The third is active, and stays there.
      alpha = s(1) - origin(1)
      beta = s(2) - origin(2)
      zero = s(3)
      if (k .gt. 0) zero = 0
      select case (k)
      case (1)
         call drot(n, b, inc, c, jnc, s(1), s(2))
         call drotm(n, b, jnc, a, inc, (/ -1d0, s(2:5) /))
      case (2)
         call daxpy(n, alpha, b, inc, c, jnc)
         call daxpy(n, s(3), c, inc, a, jnc)
         call daxpy(n, zero, u, 1, c, 1)
         call dscal(n, beta, b, 2)
      case (3)
         s(1) = ddot(n, b, inc, c, jnc) + dnrm2(n, a, 2)
         s(2) = dasum(n, b, 3)
         call dswap(n, b, inc, c, jnc)
         call dcopy(n, b, inc, a, jnc)
      case (4)
         call dgemv(trans, 3, n, alpha, a, 5, b, -1, beta, c, 2)
         call dgemm(trans, 'n', 2, 2, n, s(3), a, 5, c, 4, beta, b, 3)
         call dger(3, n, alpha, b, 1, c, -2, a, 5)
      case (5)
         call dsymv('u', n, alpha, a, 5, b, 1, beta, c, -1)
         call dtrsm('l', 'l', trans, 'u', 3, n, alpha, a, 5, b, 4)
      case (6)
         call dgemv(trans, 3, 3, s(1), a, 5, b, 1, zero, u, 1)
         call dgemm('n', trans, 2, 2, n, s(2), a, 5, c, 4, zero,
     &              u(4), 2)
         call dsymv('l', 3, s(1), a, 5, b, 1, 0d0, u(8), 1)
         c(1:10) = u(1:10)
      case (7)
         u(2) = a(1)
         call dgemv(trans, 3, 3, zero, u, 3, b, 1, s(2), c, 1)
         call dsymv('l', 3, 0d0, a, 5, u, 1, s(2), c, 1)
         call dger(3, 3, zero, u, 1, c, 1, a, 5)
         call dtrsm('l', 'l', trans, 'n', 3, 2, zero, u, 3, b, 4)
      case (8)
C        The first of two rounds fails, and all that it has written is thrown away.
         do i = 0, 1
            call shifted(a, i, 1 + mod(iopt, 3), u)
            b(1:3) = b0(1:3)
            if (btest(iopt, 2)) then
               call dgesv(3, 1, u, 3, ipiv, b, 3, info)
            else
               call dgetrf(3, 3, u, 3, ipiv, info)
               call dgetrs(trans, 3, 1, u, 3, ipiv, b, 3, info)
            end if
         end do
         c(1:9) = u(1:9)
      case (9)
         do i = 0, 1
            call shifted(a, i, 1 + mod(iopt, 3), u)
            b(1:3) = b0(1:3)
            if (btest(iopt, 2)) then
               call dposv('l', 3, 1, u, 3, b, 3, info)
            else
               call dpotrf('l', 3, u, 3, info)
               call dpotrs('l', 3, 1, u, 3, b, 3, info)
            end if
         end do
         c(1:9) = u(1:9)
      case (10)
         do i = 0, 1
            call shifted(a, i, 1 + mod(iopt, 3), u)
            b(1:6) = b0(1:6)
            c(1:9) = u(1:9)
            call dgtsv(3, 1, c(2), c(4), c(7), b, 3, info)
            u(1:12) = i*a(1:12)
            call dgbsv(3, 1, 1, 1, u, 4, ipiv, b(4), 3, info)
         end do
      case (11)
         call rounds(iopt, a, b)
      case (12)
C        The last pivot passes through 0, where the factors are still smooth.
         call shifted(a, 1, 3, u)
         u(7:9) = alpha*u(7:9)
         call dgetrf(3, 3, u, 3, ipiv, info)
         c(1:9) = u(1:9)
      case (13)
C        Norms whose squares are out of range.
         big = huge(big)/1000
         if (btest(iopt, 0)) big = 1/big
         u(1:8) = b(1:8)*big
         s(1) = dnrm2(4, u, 1 + mod(iopt/2, 2))/big
      case (14)
C        Systems with no unknowns, or no right-hand side.
         call shifted(a, 1, 1, u)
         n = merge(0, 3, btest(iopt, 0))
         m = merge(0, 1, btest(iopt, 1))
         call dgesv(n, m, u, 3, ipiv, b, 3, info)
         call dgetrs('t', n, m, u, 3, ipiv, b, 3, info)
         c(1:9) = u(1:9)
         call shifted(a, 1, 1, u)
         call dposv('u', n, m, u, 3, b, 3, info)
         call dpotrs('u', n, m, u, 3, b, 3, info)
         call dtrsv('u', 'n', 'n', n, u, 3, b, -1)
         call dgbsv(n, 0, 0, m, u, 4, ipiv, b, 3, info)
         call dgtsv(n, 1, a, a(10), a(20), b(9), 3, info)
         c(10:18) = u(1:9)
      end select
      f(1:28) = a
      f(29:48) = b
      f(49:68) = c
      f(69:73) = s
      end

C     A positive definite matrix if I is 1. If it is 0, row and column L are 0.
      subroutine shifted(a, i, l, u)
      implicit double precision (a-h, o-z)
      dimension a(3, 3), u(3, 3)
      do n = 1, 3
         do m = 1, 3
            u(m, n) = a(m, n)
            if (m .eq. n) u(m, n) = u(m, n) + 4
            if (m .eq. l .or. n .eq. l) u(m, n) = i*u(m, n)
         end do
      end do
      end

C     The same as calls 8 and 9, with factors that only solve.
      subroutine rounds(iopt, a, b)
      implicit double precision (a-h, o-z)
      dimension a(3, 3), b(3, 2), w(3, 3), v(3, 3), x(3, 2), ipiv(3)
      do i = 0, 1
         do n = 1, 3
            do m = 1, 3
               w(m, n) = a(m, n) + merge(4, 0, m .eq. n)
               if (n .eq. 1 + mod(iopt, 3)) w(m, n) = i*w(m, n)
               v(m, n) = w(m, n)
            end do
         end do
         x = b
         call dgetrf(3, 3, w, 3, ipiv, info)
         call dgetrs('n', 3, 1, w, 3, ipiv, x, 3, info)
         call dpotrf('u', 3, v, 3, info)
         call dpotrs('u', 3, 1, v, 3, x(1, 2), 3, info)
      end do
      b = x
      end
