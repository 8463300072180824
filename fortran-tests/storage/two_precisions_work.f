C     A REAL work array is used as DOUBLE PRECISION.
C@ flags: -std=legacy
      subroutine top(x,f)
      implicit double precision (a-h,o-z)
      dimension x(3),f(2)
      real w(12)
      call p(w,x,f)
      end
      subroutine p(d,x,f)
      implicit double precision (a-h,o-z)
      dimension d(3),x(3),f(2)
      d=x*x
      f(1)=d(1)*d(2)
      f(2)=d(3)*d(2)
      end
