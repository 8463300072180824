C     Iterations that meet in records of five values: in a field that
C     they only read, directly or through a list with repeats, and in a
C     sum of another precision.
C@ precision: single
C@ subroutine: top(n, x, f)
C@ var: integer n = 35
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(2)
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(2), y(5,35), z(35,2), list(35)
      real w(5,35)
      do 10 i = 1, n
         y(2,i) = sin(x(1)*i + x(2))
         z(i,2) = cos(x(3)*i/8)
         w(1,i) = 0
         list(i) = i/4 + 1
   10 continue
      do 20 i = 1, n - 1
         y(1,i) = sin(y(2,i))*exp(y(2,i+1))
   20 continue
      do 30 i = 1, n
         z(i,1) = sin(z(list(i),2))*exp(z(i,2))
   30 continue
      do 40 i = 1, n - 1
         a = sin(z(i,1))*exp(y(1,i)/4)
         w(1,i) = w(1,i) + a
         w(1,i+1) = w(1,i+1) - 2*a
   40 continue
      f(1) = 0
      f(2) = 0
      do 50 i = 1, n - 1
         f(1) = f(1) + y(1,i)*z(i,1)/n
         f(2) = f(2) + w(1,i)**2/n
   50 continue
      end
