C     Only a part of a listed COMMON array and of a local one is used,
C     and the derivative of the rest must stay as it is.
C@ subroutine: top(n, f)
C@ var: integer n = 3
C@ var: double a(16,16) = 0.5 1.25 0.75 1.5
C@ var: double f
C@ common: /field/ a
C@ indep: a
C@ dep: f
C@ skip: jacobian, sparse, second, twice, taylor, taylor-reverse
      subroutine top(n, f)
      implicit double precision (a-h, o-z)
      common /field/ a(16,16)
      f = 1
      do 10 j = 2, n
   10 call column(n, j, f)
      end

      subroutine column(n, j, f)
      implicit double precision (a-h, o-z)
      common /field/ a(16,16)
      dimension w(1000)
      do 10 i = 1, n
   10 w(i) = a(i+1,j)*f
      do 20 i = 1, n
   20 f = f + w(i)*w(n+1-i)/8
      end
