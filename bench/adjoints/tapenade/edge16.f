c     Tapenade's tangent in 16 directions, with the arguments of adfor's.
      subroutine g$edge(np, nn, ne, ends, sn, q, g, ldg, res, r, ldr)
      implicit double precision (a-h, o-z)
      integer ends(*)
      dimension sn(*), q(*), g(*), res(*), r(*)
      call edge_dv(nn, ne, ends, sn, q, g, res, r, np)
      end
