C     A polynomial of degree 8, as a function.
C@ precision: single
C@ function: poly(x)
C@ var: real x(2) = 2 3
C@ var: real poly
C@ dep: poly
C@ jacobian: 832 27
C@ hessian: 3296 0, 0 18
      real function poly(x)
      real x(2)
      poly = (x(1)**4 - 3)**2 + x(2)**3
      end
