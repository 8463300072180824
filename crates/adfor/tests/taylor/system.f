C     A differential equation with a closed form: x(1)' = x(1)**2,
C     x(2)' = x(1)*x(2), and a rotation of z whose speed is x(1). The
C     routine counts its calls, spoils its input and returns by a label.
      subroutine system(n, x, f, *)
      integer n, calls
      double precision x(n), f(n)
      double complex z, dz
      common /state/ z, dz, calls
      calls = calls + 1
      dz = dcmplx(0d0, x(1))*z
      f(2) = x(1)*x(2)
      x(1) = x(1)**2
      f(1) = x(1)
      return 1
      end
