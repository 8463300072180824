C     Calls and short loops inside a loop: slices, shifted bounds, an
C     early return, COMMON that the caller lacks, a jump to the loop's
C     end, a constant count, and a counter that is read afterwards.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ snapshot: on
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(3,9), g(2)
      call setup(x(3))
      do 20 i = 1, n
         do 10 k = 1, 3
            u(k,i) = x(k) + 0.125d0*i*k
   10    continue
   20 continue
      f(1) = 0
      f(2) = k*x(1)
      do 30 i = 2, n
         if (i .eq. 4) go to 30
         call gap(2, u(2,i), u(1,i-1), g)
         f(1) = f(1) + well(g(1)*g(2))/n
         f(2) = f(2) + well(0.5d0)*g(2)/n
   30 continue
      end

      subroutine setup(a)
      double precision a, depth(2)
      common /shape/ depth
      depth(2) = a/4
      end

      subroutine gap(m, a, b, d)
      double precision a(0:1), b(2), d(2)
      do 10 k = 1, m
         d(k) = a(k-1) - b(k)
   10 continue
      end

      double precision function well(r)
      double precision r, depth(2), half
      parameter (half = 0.5d0)
      common /shape/ depth
      if (r .lt. 3) then
         well = half*depth(2)*r*r
         return
      end if
      well = depth(2)*log(r)
      end
