C     NORM2 of values whose squares overflow.
      subroutine top(x, f)
      double precision x(3), f(2), a(3)
      a = x*1d200
      f(1) = norm2(a)*1d-200
      f(2) = norm2(x*x*1d305)*1d-305*norm2(x(1:2))
      end
