C     The rules near both ends of the range of a double, where the square
C     of an operand is out of range.
C@ var: double x(3) = 0.75 1.25 2.125
C@ var: double f(12)
      subroutine top(x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(12)
      parameter (big = 1d200, small = 1/big)
      a = x(1)*big
      b = x(2)*big
      p = x(2)*small
      q = x(3)*small
      f(1) = atan2(a, -b) + atan2(p, q)
      f(2) = asinh(-a) + big*asinh(p)
      f(3) = acosh(b)
      f(4) = hypot(a, b)*small + hypot(p, q)*big
      f(5) = abs(cmplx(a, b, kind(a)))*small
     &     + abs(cmplx(p, q, kind(p)))*big
      r = 1/a
      s = 1/p
      f(6) = r*big + s*small
      f(7) = big*(x(3)/a) + small*(x(1)/p) + a/b + p/q
      f(8) = big*a**(-1) + small*q**(-1)
      f(9) = log(a) + log10(p)
      f(10) = sqrt(a)*sqrt(p)
      f(11) = a**0.25*q**0.25 + b**(-0.5)*p**(-0.5)
      f(12) = big*atan(1/a) + big*atan2(x(1), b)
      end
