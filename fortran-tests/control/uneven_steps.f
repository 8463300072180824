C     Constant loops whose step does not divide their range.
      subroutine top(x, f)
      double precision x(3), f(2)
      integer n, i
      parameter (n = 20)
      f(1) = x(1)
      do 10 i = 1, n, 2
         f(1) = sin(f(1))*x(2) + x(3)/i
   10 continue
      f(2) = x(2)
      do 20 i = n, 2, -4
         f(2) = cos(f(2))*x(1)
   20 continue
      end
