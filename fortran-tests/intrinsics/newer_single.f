C     The newer intrinsics on REAL.
C@ precision: single
C@ var: real x(3) = 0.7 1.3 2.1
C@ var: real f(9)
      subroutine top(x, f)
      real x(3), f(9), u
      u = x(1)*x(2)/x(3)
      f(1) = asinh(u)
      f(2) = acosh(1 + u)
      f(3) = atanh(u)
      f(4) = hypot(u, x(2))
      f(5) = erf(u)
      f(6) = erfc(u)
      f(7) = erfc_scaled(u)
      f(8) = modulo(-x(3), u)
      f(9) = norm2(x)
      end
