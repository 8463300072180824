C     COMPLEX quotients and inverse functions near the end of the range,
C     and an infinite REAL operand beside a double precision one.
C@ precision: single
      subroutine top(x, f)
      double precision x(3), f(2)
      complex z, w
      real t
      z = cmplx(x(1), x(2))*1e22
      w = 1/z
      t = exp(200*real(x(1)))
      f(1) = real(w*1e22) + aimag(1e22*x(3)/z) + real(asinh(z))
      f(2) = x(2)*min(dble(t), x(3)) + aimag(z**(-1))*1e22
      end
