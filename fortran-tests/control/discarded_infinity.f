C     An infinite value is computed and then thrown away. Zero times its
C     derivative would be NaN.
      subroutine top(x, f)
      double precision x(3), f(2), gap, t
      integer i
      do 10 i = 1, 2
         gap = x(i) - x(1)
         t = x(3)/gap
         if (i .eq. 1) t = x(2)**2
         f(i) = t*x(1)
   10 continue
      end
