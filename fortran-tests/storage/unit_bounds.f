C     Dummy arrays are declared with a last bound of 1, and are written
C     far past it.
C@ bounds: off
C@ optimise: off
      subroutine top(x, f)
      double precision x(3), f(2), a(3,3)
      call outer(3, x, a)
      call outer(2, a(2,3), a)
      f(1) = a(1,2)*a(3,3)
      f(2) = a(2,1) + a(2,2)
      end
      subroutine outer(n, v, a)
      integer n, i, j
      double precision v(1), a(n,1)
      do 10 j = 1, n
         do 10 i = 1, n
   10 a(i,j) = v(i)*sin(v(j))
      end
