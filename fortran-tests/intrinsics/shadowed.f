C     The user's own routines and variables take the names of
C     intrinsics, and of those that the derivatives need.
      subroutine top(x, f)
      double precision x(3), f(2), tan, erf, cos, log(2), sign
      external tan, erf
      cos = sin(x(1))
      log(1) = x(2)**x(3)
      log(2) = erf(x(2))
      sign = abs(x(1) - x(3))
      f(1) = tan(cos)*log(1)
      f(2) = log(2)*sign
      end
      double precision function tan(a)
      double precision a
      tan = a*a
      end
      double precision function erf(a)
      double precision a
      erf = 1/a
      end
