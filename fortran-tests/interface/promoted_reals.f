C     REAL code that is built with 8-byte reals. New declarations and
C     constants must follow.
C@ flags: -fdefault-real-8 -fdefault-double-8
      subroutine top(x, f)
      real x(3), f(2), t
      t = x(1)/3.1 + alog10(x(2))
      f(1) = t**0.3*erf(x(3))
      f(2) = 1.7**t
      end
