C     A shortcut for an exact zero, which changes a value.
C@ warning: value_at_zero.f:9:
C@ jacobian: 0 0 0
C@ jacobian: 0 0 4.2
C@ skip: original
      subroutine top(x, f)
      double precision x(3), f(2), t
      t = x(1) - 0.7d0
      if (t) 20, 10, 20
   10 f(1) = 0
      go to 30
   20 f(1) = x(2)*(exp(t) - 1)
   30 f(2) = x(3)**2
      end
