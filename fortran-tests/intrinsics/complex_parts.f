C     Operations that are not analytic, and conversion by assignment.
C@ var: dcomplex x(2) = -0.7 0.4 1.3 -0.6
C@ var: double f(7)
      subroutine top(x, f)
      double complex x(2), z, w
      double precision f(7)
      z = x(1)*x(2)
      f(1) = abs(z) + cdabs(x(1)) + zabs(x(2))
      f(2) = dble(z)*dreal(x(1)) + real(x(2))
      f(3) = dimag(z)*aimag(x(1)) + imag(x(2))
      f(4) = z*dconjg(x(1))**2
      w = z
      w = f(2)
      f(5) = dimag(w*conjg(z))
      f(6) = dimag(dcmplx(f(1))*z + dcmplx(1d0, f(3))*z)
      f(7) = dble(cmplx(f(1), f(2), kind(z))**2)
      end
