C     The drag on a body with frontal area a at speed v.
      subroutine drag(a, v, force)
      double precision a, v, force
      include 'drag.inc'
      force = rho*a*v**2/2
      end
