C     A logistic term whose EXP has overflowed.
C@ precision: single
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      real u
      u=x(2)*100
      f(1)=1/(1+exp(u))+x(1)
      f(2)=x(3)
      end
