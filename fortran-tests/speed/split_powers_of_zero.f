C     In a split loop too, a power of zero has the slope 1 if its
C     exponent is 1, and otherwise none, also by the exponent.
C@ jacobian: 1 4 0
C@ jacobian: 0 0.75 0
C@ var: double x(3) = 0 1 2
      subroutine top(x, f)
      double precision x(3), f(2), u(9), p(9), v(9), w(9)
      integer i
      do 10 i = 1, 9
         u(i) = x(mod(i - 1, 2) + 1)
         p(i) = 0.5d0*i + 0.5d0
   10 continue
      p(5) = 0.5d0
      p(4) = -0.25d0
      do 20 i = 1, 9
         v(i) = u(i)**p(i)
   20 continue
      do 30 i = 1, 9
         w(i) = u(i)**x(3)
   30 continue
      f(1) = v(1) + v(3) + v(5) + v(8) - 0.25d0*w(2) + w(1)
      f(2) = v(4) + 0.5d0*w(2) + w(3)
      end
