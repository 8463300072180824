C     A callee zeroes a dependent of unknown extent and adds to it, so
C     nothing that it held on entry is read.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double f(3)
C@ skip: jacobian, sparse
      subroutine top(n, x, f)
      integer n
      double precision x(*), f(*)
      call gather(n, x, f)
      if (n .gt. 1) f(2) = f(1)*f(n)
      end

      subroutine gather(n, x, f)
      integer n, i, j
      double precision x(*), f(*)
      do 10 i = 1, n
   10 f(i) = 0
      do 20 j = 1, n
      do 20 i = 1, j
   20 f(i) = f(i) + x(i)*x(j)/n
      end
