C     REAL and DOUBLE PRECISION take turns in one scratch area.
C@ precision: single
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      real r(4)
      dimension d(2)
      equivalence (r,d)
      d=x(1:2)**2
      f(1)=d(1)*d(2)
      r(1)=x(1)
      r(2)=x(2)
      r(3)=x(3)
      r(4)=r(1)*r(2)
      f(2)=r(4)*r(3)
      d(1)=x(3)
      d(2)=x(1)
      f(1)=f(1)*d(1)*d(2)
      end
