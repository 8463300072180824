c     Leapfrog steps of n bodies under softened gravity.  x holds their
c     first positions; f is the final moment of inertia.
      subroutine orbit(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (maxn = 200, nstep = 20, dt = 1d-3)
      dimension x(3,n), q(3,maxn), v(3,maxn), a(3,maxn)
      do 10 i = 1, n
      do 10 k = 1, 3
         q(k,i) = x(k,i)
         v(k,i) = 0
   10 continue
      do 30 it = 1, nstep
         call pull(n, q, a)
         do 20 i = 1, n
         do 20 k = 1, 3
            v(k,i) = v(k,i) + dt*a(k,i)
            q(k,i) = q(k,i) + dt*v(k,i)
   20    continue
   30 continue
      f = 0
      do 40 i = 1, n
         f = f + q(1,i)**2 + q(2,i)**2 + q(3,i)**2
   40 continue
      end

      subroutine pull(n, q, a)
      implicit double precision (a-h, o-z)
      dimension q(3,n), a(3,n)
      do 10 i = 1, n
      do 10 k = 1, 3
         a(k,i) = 0
   10 continue
      do 30 i = 1, n-1
         do 20 j = i+1, n
            dx = q(1,j) - q(1,i)
            dy = q(2,j) - q(2,i)
            dz = q(3,j) - q(3,i)
            r2 = dx*dx + dy*dy + dz*dz + 0.01d0
            s = 1/(r2*sqrt(r2))
            a(1,i) = a(1,i) + s*dx
            a(2,i) = a(2,i) + s*dy
            a(3,i) = a(3,i) + s*dz
            a(1,j) = a(1,j) - s*dx
            a(2,j) = a(2,j) - s*dy
            a(3,j) = a(3,j) - s*dz
   20    continue
   30 continue
      end
