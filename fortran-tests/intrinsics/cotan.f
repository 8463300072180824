C     The cotangent under each of its double-precision names.
C@ var: double f(5)
      subroutine top(x, f)
      double precision x(3), f(5)
      complex*16 z
      z = dcmplx(x(1), -x(2)/x(3))
      f(1) = cotan(x(1)*x(2))
      f(2) = dcotan(-x(3))*x(1)
      f(3) = dble(cotan(z))
      f(4) = dimag(zcotan(z*x(2)))
      f(5) = sum(cotan(x))
      end
