C     Ten time steps of shallow water in a channel with friction: calls,
C     COMMON, work arrays and a branch on the flow. Timed at n = 400.
      subroutine channel(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (nmax = 1000)
      dimension x(2,n), f(2,n), q(2,nmax)
      common /river/ grav, rough, dt
      grav = 9.81d0
      rough = 0.02d0
      dt = 0.05d0
      do 10 i = 1, n
         f(1,i) = x(1,i)
         f(2,i) = x(2,i)
   10 continue
      do 40 istep = 1, 10
         do 20 i = 1, n - 1
            call face(f(1,i), f(1,i+1), q(1,i))
   20    continue
         do 30 i = 2, n - 1
            s = drag(f(1,i), f(2,i))
            f(1,i) = f(1,i) - dt*(q(1,i) - q(1,i-1))
            f(2,i) = f(2,i) - dt*(q(2,i) - q(2,i-1) + s)
   30    continue
   40 continue
      end

      subroutine face(wl, wr, q)
      implicit double precision (a-h, o-z)
      dimension wl(2), wr(2), q(2)
      common /river/ grav, rough, dt
      ul = wl(2)/wl(1)
      ur = wr(2)/wr(1)
      c = sqrt(0.5d0*grav*(wl(1) + wr(1)))
      u = 0.5d0*(ul + ur)
      if (u .lt. 0) u = -u
      q(1) = 0.5d0*(wl(2) + wr(2) - (u + c)*(wr(1) - wl(1)))
      q(2) = 0.5d0*(wl(2)*ul + wr(2)*ur - (u + c)*(wr(2) - wl(2)))
     &     + 0.25d0*grav*(wl(1)**2 + wr(1)**2)
      end

      function drag(h, hu)
      implicit double precision (a-h, o-z)
      common /river/ grav, rough, dt
      drag = grav*rough**2*hu*abs(hu)/h**(7d0/3)
      end
