      double precision rho
      parameter (rho = 1.25d0)
