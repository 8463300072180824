C     Elastic-plastic torsion of a square bar. The stress potential v, on
C     an n by n grid inside the unit square and zero on its edge,
C     minimises the integral of |grad v|**2/2 - c v, where |v| may not
C     exceed the distance to the edge. A cubic penalty stands for that
C     bound, so the energy has two continuous derivatives.
      subroutine energy(n, v, f)
      integer n, i, j
      double precision v(n, n), f, h, c, stiff
      double precision here, left, below, dx, dy, room, over
      parameter (c = 10, stiff = 1d5)
      h = 1d0/(n + 1)
      f = 0
      do 20 j = 1, n + 1
         do 10 i = 1, n + 1
            here = 0
            left = 0
            below = 0
            if (i .le. n .and. j .le. n) here = v(i, j)
            if (i .gt. 1 .and. j .le. n) left = v(i-1, j)
            if (i .le. n .and. j .gt. 1) below = v(i, j-1)
            dx = here - left
            dy = here - below
            room = h*min(i, j, n + 1 - i, n + 1 - j)
            over = max(abs(here) - room, 0d0)
            f = f + (dx*dx + dy*dy)/2 + h*h*(stiff*over**3 - c*here)
   10    continue
   20 continue
      end
