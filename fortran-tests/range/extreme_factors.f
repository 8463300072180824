C     The product of two constant factors is out of range, although no value or tangent is. The adjoints are not in
C     range, and the modes that have them are left out.
C@ skip: reverse, taylor-reverse, sparse
      subroutine top(x, f)
      double precision x(3), f(2), large, small, t, u, v
      parameter (large = 1d200, small = 3d-200)
      t = x(1)*x(2)*1d-300
      u = x(3)*1d-300
      f(1) = ((t + u)*large)*large*1d-100
      v = x(1)*x(3)*1d300 + x(2)*1d300
      f(2) = 1d100*(v*(small/3)/large)
      end
