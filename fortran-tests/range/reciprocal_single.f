C     The reciprocals of REAL values near both ends of the range.
C@ precision: single
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      real u,v
      u=x(1)*1e21
      v=1e21/u
      u=x(2)*1e-21
      f(1)=v
      f(2)=1e-21*(1/u)
      end
