C     An active COMPLEX variable is read as a pair of reals.
C@ refused: error[complex-as-real]
      subroutine top(x, f)
      double precision x(3), f(2), parts(2)
      double complex z
      equivalence (z, parts)
      z = dcmplx(x(1), x(2))**2
      f(1) = parts(1)
      f(2) = parts(2)
      end
