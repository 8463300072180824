c     Implicit steps of a rod whose conductivity depends on its
c     temperature.  x holds the base conductivities; f is the misfit of
c     the temperatures along the way.
      subroutine heat(n, x, f)
      implicit double precision (a-h, o-z)
      parameter (maxn = 2000, nstep = 50)
      dimension x(n), t(maxn), c(maxn), sub(maxn), dia(maxn), sup(maxn)
      do 10 i = 1, n
         t(i) = 4d0*i*(n - i)/n**2
   10 continue
      f = 0
      do 50 it = 1, nstep
         do 20 i = 1, n-1
            c(i) = x(i)*(1 + 0.25d0*(t(i) + t(i+1))**2)
   20    continue
         dia(1) = 1
         sup(1) = 0
         do 30 i = 2, n-1
            sub(i) = -c(i-1)
            sup(i) = -c(i)
            dia(i) = 1 + c(i-1) + c(i)
   30    continue
         sub(n) = 0
         dia(n) = 1
         call thomas(n, sub, dia, sup, t)
         do 40 i = 1, n, 10
            f = f + (t(i) - 0.5d0)**2
   40    continue
   50 continue
      end

      subroutine thomas(n, sub, dia, sup, b)
      implicit double precision (a-h, o-z)
      dimension sub(n), dia(n), sup(n), b(n)
      do 10 i = 2, n
         w = sub(i)/dia(i-1)
         dia(i) = dia(i) - w*sup(i-1)
         b(i) = b(i) - w*b(i-1)
   10 continue
      b(n) = b(n)/dia(n)
      do 20 i = n-1, 1, -1
         b(i) = (b(i) - sup(i)*b(i+1))/dia(i)
   20 continue
      end
