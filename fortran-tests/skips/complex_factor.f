C     Complex factors, tested as they are, through a statement function and through a function.
C@ skip: nested
      subroutine top(x, f)
      double precision x(3), f(2), size1, norm1
      double complex a, y, z, zero
      parameter (zero = (0d0, 0d0))
      size1(z) = abs(dble(z)) + abs(dimag(z))
      a = (x(1) - 0.7d0)*dcmplx(x(2), x(3))
      y = dcmplx(x(3), x(1))
      if (a .ne. zero) y = y + a*x(2)
      if (size1(a) .ne. 0) y = y - conjg(a)*y
      if (norm1(a) .eq. 0) go to 10
      y = y + a*a + a
   10 f(1) = dble(y)
      f(2) = dimag(y)
      end
      double precision function norm1(z)
      double complex z
      norm1 = abs(dble(z)) + abs(dimag(z))
      return
      end
