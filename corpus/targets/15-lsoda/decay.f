C     A stiff decay chain at t = 2, with the rate k in COMMON.  method
C     returns 2 if the solver has switched to BDF, which factorises.
      subroutine decay(y, jt, istate, method)
      integer lrw, liw, jt, istate, method
      parameter (lrw = 60, liw = 22)
      integer neq(1), iwork(liw)
      double precision y(2), t, rtol(1), atol(1), rwork(lrw), k
      common /rate/ k
      external chain, slopes
      neq(1) = 2
      y(1) = 1
      y(2) = 0
      t = 0
      rtol(1) = 1d-10
      atol(1) = 1d-14
      istate = 1
      call lsoda(chain, neq, y, t, 2d0, 1, rtol, atol, 1, istate, 0,
     &           rwork, lrw, iwork, liw, slopes, jt)
      method = iwork(19)
      end

      subroutine chain(neq, t, y, dy)
      integer neq(1)
      double precision t, y(2), dy(2), k
      common /rate/ k
      dy(1) = -k*y(1)
      dy(2) = k*y(1) - 1d4*y(2)
      end

      subroutine slopes(neq, t, y, ml, mu, pd, ld)
      integer neq(1), ml, mu, ld
      double precision t, y(2), pd(ld,2), k
      common /rate/ k
      pd(1,1) = -k
      pd(2,1) = k
      pd(2,2) = -1d4
      end
