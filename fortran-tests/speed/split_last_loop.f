C     A last loop that is split: neighbours add to the same adjoints,
C     and a scalar is read by all iterations.
C@ subroutine: top(n, x, f)
C@ var: integer n = 34
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(35)
      do 10 i = 1, n + 1
         u(i) = x(1) + x(2)*i/n
   10 continue
      a = x(3)*x(1)
      f(2) = a
      s = 0
      do 20 i = 1, n
         w = u(n+1-i)
         t = exp(-a*u(i))*w/u(i+1)
         s = s + t*t*sqrt(u(i))
   20 continue
      f(1) = s
      end
