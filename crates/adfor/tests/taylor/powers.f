C     One whole power, written in each way.
      subroutine powers(n, b, x, f)
      integer n, six
      double precision b, x(2), f(8)
      parameter (six = 6)
      f(1) = x(1)**n
      f(2) = x(1)**b
      f(3) = x(1)**x(2)
      f(4) = dble(dcmplx(x(1))**n)
      f(5) = x(1)**six
      f(6) = x(1)**6
      f(7) = x(1)**6d0
      f(8) = x(1)**7
      end
