C     No extent is given, and none is needed. A constant element of the
C     dependent must get its zero.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double f(4)
C@ skip: jacobian, sparse
      subroutine top(n, x, f)
      integer n, i
      double precision x(*), f(*)
      f(1) = 1
      do 10 i = 1, n
   10 f(i+1) = f(i)*x(i)**2
      end
