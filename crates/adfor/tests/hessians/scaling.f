C     A quadratic with Hessian [a c; c b]. The terms in d cancel, all
C     but for rounding. Each call counts itself.
      subroutine quad(x, a, b, c, d, calls, f)
      real*8 x(2), a, b, c, d, f, square, third
      integer calls
      calls = calls + 1
      square = x(2)*x(2)
      third = square/3
      f = a/2*x(1)*x(1) + c*x(1)*x(2) + d*third
      f = f - d/3*square
      f = f + b/2*square
      end
