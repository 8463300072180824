C     A scalar is passed where an array of one element is expected, and
C     an array where a scalar is.
C@ flags: -fallow-argument-mismatch
      subroutine top(x, f)
      double precision x(3), f(2), s, r
      s = x(1)*x(2)
      call square(1, s, r)
      call square(1, 1.5d0*x(3), s)
      call square(2, x(2), f)
      call scale(f, r*s)
      end
      subroutine square(n, a, b)
      integer n, i
      double precision a(n), b(n)
      do 10 i = 1, n
   10 b(i) = a(i)**2
      end
      subroutine scale(a, factor)
      double precision a, factor
      a = a*factor
      end
