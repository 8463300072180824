C     Newer intrinsics whose derivatives are elementary.
C@ var: double f(9)
      subroutine top(x, f)
      double precision x(3), f(9), u
      u = x(1)*x(2)/x(3)
      f(1) = asinh(-u) + dasinh(x(3))
      f(2) = acosh(1 + u) + dacosh(x(3))
      f(3) = atanh(-u) + datanh(x(1))
      f(4) = hypot(u, -x(2))
      f(5) = erf(-u) + derf(x(2))
      f(6) = erfc(u) + derfc(-x(2))
      f(7) = erfc_scaled(u) + erfc_scaled(-x(1))
      f(8) = modulo(-x(3), u)
      f(9) = u*floor(-x(2)) + u*u*ceiling(x(1))
      end
