C     RESHAPE of a matrix to a vector, and a MAXLOC subscript.
      subroutine top(x, f)
      double precision x(3), f(2), a(2,2), b(4), c(1)
      a = x(1)
      a(1,2) = x(2)*x(3)
      b = reshape(a, (/4/))
      c = x(maxloc(x))
      f(1) = b(1)*b(3)
      f(2) = c(1)**2
      end
