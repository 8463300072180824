C     A logistic term from one end of the range of REAL to the other.
C@ precision: single
C@ var: real x(2) = 0.75 1.25
C@ var: real f(64)
      subroutine top(x, f)
      real x(2), f(64), u
      integer i
      do 10 i = 1, 64
         u = (i - 32)*4*x(1)*x(2)
         f(i) = x(2)*(1 + 1/(1 + exp(u))/64)
   10 continue
      end
