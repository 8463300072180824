C     Each column of a NORM2 with DIM needs a scale of its own.
      subroutine top(x, f)
      double precision x(3), f(2), a(3, 3), c(3), r(3)
      a(:, 1) = x*1d300
      a(:, 2) = x*x*1d-100
      a(:, 3) = sin(x)
      c = norm2(a, 1)
      r = norm2(a, dim=2)
      f(1) = (c(1)*1d-300)*(c(2)*1d100)
      f(2) = (r(2)*1d-300)*c(3)
      end
