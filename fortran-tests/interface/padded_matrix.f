C     Matrices with a leading dimension, lower bounds and a bound from
C     COMMON. The top changes that bound after entry.
C@ subroutine: top(x, ldx, f)
C@ var: double x(3,2) = 0.7 1.3 9 2.1 0.4 9
C@ var: integer ldx = 3
C@ var: double f(2,2)
C@ var: integer n = 2
C@ common: /sizes/ n
      subroutine top(x, ldx, f)
      integer ldx, n, i, j
      common /sizes/ n
      double precision x(ldx, n), f(0:n-1, -1:n-2)
      n = 1
      do 10 j = 1, 2
         do 10 i = 1, 2
   10 f(i-1, j-2) = x(i,1)*x(1,j) + x(i,2)*x(2,j)
      end
