C     Where is a planet?  The orbit has semi-major axis a and
C     eccentricity e, and the mean anomaly m measures the time.
      subroutine orbit(a, e, m, x, y)
      double precision a, e, m, x, y, u, kepler
      u = kepler(e, m)
      x = a*(cos(u) - e)
      y = a*sqrt(1 - e**2)*sin(u)
      end

C     Solves Kepler's equation, u - e sin(u) = m, by Newton's method.
      double precision function kepler(e, m)
      double precision e, m, u, step
      u = m
   10 step = (u - e*sin(u) - m)/(1 - e*cos(u))
      u = u - step
      if (abs(step) .gt. 1d-12) go to 10
      kepler = u
      end
