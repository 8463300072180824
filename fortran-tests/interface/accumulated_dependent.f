C     The value of a dependent on entry is a constant, whatever its
C     derivative argument holds.
C@ var: double f(2) = 0.4 1.6
      subroutine top(x, f)
      double precision x(3), f(2)
      integer i
      do 10 i = 1, 3
         f(1) = f(1) + x(i)*f(2)
         if (i .eq. 2) f(2) = f(2)*x(1)
   10 continue
      end
