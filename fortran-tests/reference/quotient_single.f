C     -x1/x2**3, with two independents that have no effect.
C@ precision: single
C@ subroutine: top(x, n, f)
C@ var: real x(4) = 1 2 3 4
C@ var: integer n = 4
C@ var: real f
C@ jacobian: -0.125 0.1875 0 0
C@ hessian: 0 0.1875 0 0, 0.1875 -0.375 0 0, 0 0 0 0, 0 0 0 0
      subroutine top(x, n, f)
      integer n
      real x(n), f, y, z
      y = x(1)
      z = x(2)
      f = -y/(z*z*z)
      end
