C     DATA with repeats and implied loops, in an array that later gets
C     active values in some places.
C@ warning: any
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      parameter (n = 3, half = 0.5d0)
      dimension x(n), f(2), a(n,n)
      data ((a(i,j), i = 1, j), j = 1, n) /3*half, 2*-1d0, 4/
      data a(2,1), a(3,1), a(3,2) /3*0d0/
      a(2,1) = x(1)*x(2)
      a(3,2) = a(2,1)*a(1,3)
      f(1) = 0
      do 10 j = 1, n
         do 10 i = 1, n
   10 f(1) = f(1) + x(i)*a(i,j)*x(j)
      f(2) = a(3,3)*a(3,2)
      end
