C     Inquiries about active variables are constants.
      subroutine top(x, f)
      double precision x(3), f(2), t
      t = x(1)*x(2)
      f(1) = t*size(x) + x(ubound(x, 1))**radix(t) + epsilon(t)*t
      f(2) = min(huge(t), max(tiny(t), t))*x(maxloc(x, 1))
     &     + count(x .gt. 1)*t
      end
