c     The Jacobian of ba, from two calls of Tapenade's adjoint.
      subroutine ba$jac(cam, x, w, feat, err, jac, ldjac)
      implicit double precision (a-h, o-z)
      double precision cam(11), x(3), feat(2), err(2), jac(ldjac,15)
      dimension row(15), weight(2)
      do i = 1, 2
         row = 0
         weight = 0
         weight(i) = 1
         call ba_b(cam, row, x, row(12), w, row(15), feat, err, weight)
         jac(i,:) = row
      end do
      end
