C     The caller supplies the derivative of a work array whose extent is
C     unknown, so no driver can be made.
C@ subroutine: top(x, w, f)
C@ var: double w(5) = 0.5
C@ work: w
C@ skip: jacobian, sparse
      subroutine top(x, w, f)
      double precision x(3), w(*), f(2)
      integer i
      do 10 i = 1, 3
   10 w(i+1) = w(i)*x(i) + w(5)
      f(1) = w(4)*w(2)
      f(2) = w(3)/x(3)
      end
