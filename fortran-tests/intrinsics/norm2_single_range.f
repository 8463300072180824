C     NORM2 near the top of single precision.
C@ var: real x(3) = 0.75 1.25 2.5
C@ var: real f(2)
C@ subroutine: top(x, f)
C@ precision: single
      subroutine top(x, f)
      real x(3), f(2)
      f(1) = norm2(x*1e30)*1e-30
      f(2) = norm2(x*x*1e-12)*1e12
      end
