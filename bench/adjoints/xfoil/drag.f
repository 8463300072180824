C     The drag after MORE further calls of the viscous solver, each of
C     which takes at least one Newton step.
      subroutine dragat(xx, yy, al, more, fcd)
      include 'XFOIL.INC'
      real xx(160), yy(160)
      call xtop(xx, yy, al, fcl, fcd)
      do k = 1, more
        call viscal(50)
      end do
      fcd = cd
      end
