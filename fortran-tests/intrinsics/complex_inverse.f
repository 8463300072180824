C     The newer intrinsics on COMPLEX, where a careless square root in
C     the derivative takes the wrong branch.
C@ var: dcomplex x = -1.3 0.6
C@ var: dcomplex f(9)
      subroutine top(x, f)
      complex*16 x, f(9)
      f(1) = tan(x)
      f(2) = sinh(x)
      f(3) = cosh(x)
      f(4) = tanh(x)
      f(5) = asin(x)
      f(6) = acos(x)
      f(7) = atan(x) + atanh(x)*x
      f(8) = asinh(x*(0d0, 1d0))
      f(9) = acosh(x)
      end
