C     Where the circle x**2 + y**2 = p meets the parabola y = x**2,
C     with p in COMMON.  wa is the solver's work array.
      subroutine crossing(x, wa, lwa, info)
      integer lwa, info
      double precision x(2), wa(lwa), f(2), p
      common /circle/ p
      external curves
      x(1) = 1.5d0
      x(2) = 0.5d0
      call hybrd1(curves, 2, x, f, 1d-12, info, wa, lwa)
      end

      subroutine curves(n, x, f, iflag)
      integer n, iflag
      double precision x(n), f(n), p
      common /circle/ p
      f(1) = x(1)**2 + x(2)**2 - p
      f(2) = x(2) - x(1)**2
      end
