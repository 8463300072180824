C     Complex in double precision, as the standard spells it.
      subroutine top(x, f)
      double precision x(3), f(2)
      complex(kind(1d0)) z
      complex w
      w = (0.5, 0.25)
      z = exp(cmplx(x(1), x(2), kind(z))*w) + w*x(3)
      f(1) = abs(z)*x(3)
      f(2) = aimag(z*z)/8
      end
