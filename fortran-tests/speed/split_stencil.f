C     A loop that is split into chunks, of which the last is short. The
C     guarded reads would be out of bounds in other iterations, and the
C     counter and a scalar are used after the loop.
C@ subroutine: top(n, x, f)
C@ var: integer n = 35
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
C@ snapshot: on
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(35), v(35)
      do 10 i = 1, n
         u(i) = x(1) + x(2)*i/n
   10 continue
      s = 0
      do 20 i = 1, n
         k = n + 1 - i
         ul = x(3)
         if (k .gt. 1) ul = u(k-1)*u(k)
         r = sqrt(ul*u(k))
         v(k) = exp(-r)/ul
         s = s + r*v(k)/n
   20 continue
      f(1) = s + r*i/n
      f(2) = v(1) + v(3) + v(4) + v(n)
      end
