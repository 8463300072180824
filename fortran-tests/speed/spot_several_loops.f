C     The last three loops share only inputs, sums and temporaries, so
C     all are reversed on the spot. The one before them is not: they
C     read its sum. Nor is the first, whose input the second overwrites.
C@ subroutine: top(n, x, f)
C@ var: integer n = 9
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), u(9)
      e = 0
      u(1) = x(3)
      do 10 i = 1, n
         e = e + u(1)*x(2)/n
   10 continue
      do 20 i = 1, n
         u(i) = x(1) + x(2)*i/n
   20 continue
      a = 0
      do 30 i = 1, n
         a = a + u(i)**2/n
   30 continue
      do 40 i = 2, n
         t = u(i) - u(i-1)
         e = e + sin(a*t)*cos(u(i))/n
   40 continue
      b = 0
      c = x(3)**2
      do 50 i = 1, n
         t = c*u(i)
         b = b + cos(t)/(n + t)
   50 continue
      e = e - x(1)*x(3)
      do 60 i = 1, 3
         t = x(i)/a
         e = e + t*t
   60 continue
      f(1) = e + 2*b
      f(2) = b - c
      end
