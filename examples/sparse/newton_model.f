C     The residual of u'' + exp(u) = 0 with u(0) = u(1) = 0, by central
C     differences at n inner points.
      subroutine resid(n, u, r)
      integer n, i
      double precision u(n), r(n), h
      h = 1d0/(n + 1)
      do 10 i = 1, n
         r(i) = h*h*exp(u(i)) - 2*u(i)
         if (i .gt. 1) r(i) = r(i) + u(i-1)
         if (i .lt. n) r(i) = r(i) + u(i+1)
   10 continue
      end
