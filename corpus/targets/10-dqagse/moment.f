C     The integral of x**p over (0,1), with p in COMMON.
      subroutine moment(area, ier)
      integer limit, ier, neval, last
      parameter (limit = 100)
      integer iord(limit)
      double precision area, abserr, p, power
      double precision alist(limit), blist(limit)
      double precision rlist(limit), elist(limit)
      common /integrand/ p
      external power
      call dqagse(power, 0d0, 1d0, 0d0, 1d-12, limit, area, abserr,
     &            neval, ier, alist, blist, rlist, elist, iord, last)
      end

      double precision function power(x)
      double precision x, p
      common /integrand/ p
      power = x**p
      end
