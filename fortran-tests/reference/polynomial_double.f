C     A polynomial of degree 8, as a function.
C@ function: poly(x)
C@ var: double x(2) = 2 3
C@ var: double poly
C@ dep: poly
C@ jacobian: 832 27
C@ hessian: 3296 0, 0 18
      double precision function poly(x)
      double precision x(2)
      poly = (x(1)**4 - 3)**2 + x(2)**3
      end
