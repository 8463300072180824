C     With 8-byte reals, REAL and REAL*8 views of a block agree.
C@ reading: --default-real-8 --default-double-8
C@ flags: -fdefault-real-8 -fdefault-double-8
      subroutine top(x, f)
      real x(3), f(2), a, b, c
      common /s/ a, b, c
      a = x(1)/3.1
      b = x(2)*x(3)
      c = 5*x(1)**2
      call use(f(1))
      f(2) = c*b**0.3
      end
      subroutine use(f)
      double precision f
      real*8 a, b, c
      common /s/ a, b, c
      f = a*b*b
      end
