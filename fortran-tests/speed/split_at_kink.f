C     In a split loop too, the root of zero has the slope zero.
C@ jacobian: 0.25 0 0
C@ jacobian: 0 0 0.5
C@ var: double x(3) = 4 0 1
      subroutine top(x, f)
      double precision x(3), f(2), u(9), v(9)
      integer i
      do 10 i = 1, 9
         u(i) = x(mod(i, 3) + 1)
   10 continue
      do 20 i = 1, 9
         v(i) = sqrt(u(i)) + u(i)**1.5d0*x(2)
   20 continue
      f(1) = v(3) + v(1) - 8*x(2)
      f(2) = v(2) + v(4) - x(2)
      end
