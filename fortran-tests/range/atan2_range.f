C     ATAN2 of REAL values whose squares overflow.
C@ precision: single
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      real a,b
      a=x(1)*1e20
      b=x(2)*1e20
      f(1)=atan2(a,b)
      f(2)=x(3)
      end
