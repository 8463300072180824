C     A split loop throws away values whose partials are infinite, and
C     overwrites the array that its series come from.
C@ subroutine: top(n, x, f)
C@ var: integer n = 37
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(37), v(37), z(37)
      do 10 i = 1, n
         z(i) = mod(i, 5)
         u(i) = (x(1) + x(2)*i/n)*z(i)
   10 continue
      do 30 k = 1, 2
         do 20 i = 1, n
            y = x(3)*log(u(i))/u(i)
            if (z(i) .eq. 0) y = x(1)
            v(i) = y*y + exp(-y)
            u(i) = u(i)*(1 + v(i)/4)
   20    continue
   30 continue
      f(1) = v(1) + v(5) + v(33) + v(35)
      f(2) = u(2) + u(n)
      end
