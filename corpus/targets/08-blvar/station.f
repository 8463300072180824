C     The closure relations at one station of a turbulent boundary
C     layer.  Inputs and results are all in COMMON.
      subroutine station
      implicit real (m)
      include 'XBL.INC'
      call blkin
      call blvar(2)
      end

C     Sets the model's constants, a flow at Mach 0.4 and Reynolds number
C     3e6, and the edge speed and the two thicknesses in x.
      subroutine load_station(x)
      implicit real (m)
      include 'XBL.INC'
      real x(3)
      gbcon = 0.75
      gccon = 18
      ctcon = 0.015
      cffac = 1
      gambl = 1.4
      gm1bl = gambl - 1
      hvrat = 0.35
      hstinv = 0.062
      rstbl = 1.08
      reybl = 3e6
      s2 = 0.04
      u2 = x(1)
      t2 = x(2)
      d2 = x(3)
      end

C     The results, and the author's derivatives of them.
      subroutine read_station(y, jac)
      implicit real (m)
      include 'XBL.INC'
      real y(3), jac(3,3)
      y(1) = cf2
      y(2) = di2
      y(3) = cq2
      jac(1,1) = cf2_u2
      jac(1,2) = cf2_t2
      jac(1,3) = cf2_d2
      jac(2,1) = di2_u2
      jac(2,2) = di2_t2
      jac(2,3) = di2_d2
      jac(3,1) = cq2_u2
      jac(3,2) = cq2_t2
      jac(3,3) = cq2_d2
      end
