C     Each Fortran 77 intrinsic on COMPLEX.
C@ precision: single
C@ var: complex x(2) = -0.7 0.4 1.3 0.6
C@ var: complex f(10)
      subroutine top(x, f)
      complex x(2), f(10), z
      z = x(1)/x(2)
      f(1) = csqrt(z) + sqrt(x(2))
      f(2) = cexp(z) + exp(x(1))
      f(3) = clog(z) + log(x(2))
      f(4) = csin(z) + sin(x(1))
      f(5) = ccos(z) + cos(x(1))
      f(6) = cabs(z) + abs(x(1))
      f(7) = conjg(z)*x(1)
      f(8) = cmplx(aimag(z), real(x(1))**2)
      f(9) = cmplx(real(z)) + cmplx(z)*int(x(2))
      f(10) = z**3 + z**x(2)
      end
