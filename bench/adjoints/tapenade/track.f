c     The Jacobian of track, from Tapenade's tangent in 26 directions.
      subroutine track$jac(theta, parent, base, back, nv, rest, wt, np,
     &   vertex, point, err, jac, ldjac)
      implicit double precision (a-h, o-z)
      integer parent(*), vertex(*)
      dimension theta(*), base(*), back(*), rest(*), wt(*), point(*)
      double precision err(*), jac(ldjac,26), seed(26,26), g(26,3*np)
      double precision, allocatable :: grest(:,:)
      allocate (grest(26,4*nv), source=0d0)
      seed = 0
      do k = 1, 26
         seed(k,k) = 1
      end do
      call track_dv(theta, seed, parent, base, back, nv, rest, grest,
     &   wt, np, vertex, point, err, g, 26)
      jac(:3*np,:) = transpose(g)
      end
