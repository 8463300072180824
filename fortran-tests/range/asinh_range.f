C     ASINH of a REAL value whose square overflows.
C@ precision: single
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      real a
      a=x(1)*1e20
      f(1)=asinh(a)
      f(2)=x(3)
      end
