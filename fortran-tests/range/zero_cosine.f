C     COSD, SIND and TAND are exactly 0 at common angles, where a term
C     that divides by them saturates.
C@ var: double f(3)
C@ jacobian: 0 1 0
C@ jacobian: 0 0 1
C@ jacobian: 1 0 0
C@ skip: original
      subroutine top(x, f)
      double precision x(3), f(3), a
      a = 90 + (x(1) - 0.7d0)
      f(1) = x(2) + exp(-x(3)/cosd(a))
      f(2) = x(3) + exp(-x(2)/sind(4*a))
      f(3) = x(1) + exp(-x(2)/tand(2*a))
      end
