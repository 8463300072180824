C     Values whose squares are out of range in single precision, though
C     every derivative is in range.
C     Adjoints of higher order do form such squares.
C@ skip: twice, nested, taylor-reverse
C@ precision: single
C@ var: real x(3) = 0.75 1.25 2.125
C@ var: real f(3)
      subroutine top(x, f)
      real x(3), f(3), big, other, small, root
      big = 2.0**85*x(1)*x(2)
      other = 2.0**85*(x(2) + x(3)**2)
      small = 2.0**(-85)*x(1)*x(3)
      f(1) = log(big) + log10(small)
      f(2) = big/other
      root = sqrt(big)
      f(3) = root*2.0**(-42)
      end
