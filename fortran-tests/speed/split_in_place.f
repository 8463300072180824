C     Split loops that overwrite what their partials read, run backwards
C     or not at all, and take subscripts from an array that they change.
C@ subroutine: top(n, x, f)
C@ var: integer n = 40
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(40), v(40), next(40)
      do 10 i = 1, n
         u(i) = x(1) + x(2)*i/n
         v(i) = x(3)/i
         next(i) = mod(i, 3) + 1
   10 continue
      do 20 i = n, 2, -1
         t = u(i)*v(i)
         u(i) = u(i)*x(next(i))/(1 + t*t)
         next(i) = 1
         if (t .gt. 0.31d0) v(i) = t*u(i)
         v(i) = v(i)*log(1 + u(i))
   20 continue
      do 30 j = n + 2, n
         u(j) = exp(u(j))*v(j)
   30 continue
      f(1) = u(1) + u(8)*u(9) + u(n)*j/n
      f(2) = v(2) + v(8) + v(9) + v(n)
      end
