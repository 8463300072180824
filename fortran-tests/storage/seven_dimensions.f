C     An array of the highest rank of Fortran 77 gets one more
C     dimension.
      subroutine top(x, f)
      double precision x(3), f(2), a(2,1,2,1,0:1,1,2)
      a(1,1,2,1,0,1,2) = x(1)*x(2)
      a(2,1,1,1,1,1,1) = x(3)**2
      f(1) = a(1,1,2,1,0,1,2)/a(2,1,1,1,1,1,1)
      call flat(a, f(2))
      end
      subroutine flat(v, r)
      double precision v(16), r
      r = v(11)*v(6)
      end
