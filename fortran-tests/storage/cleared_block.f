C     A whole block is scaled through its first array, by a count that
C     takes in the later members.
C@ bounds: off
C@ optimise: off
      subroutine top(x, f)
      double precision x(3), f(2), a, b, c
      integer all
      parameter (all = 5)
      common /store/ a(2), b(2), c
      a(1) = x(1)
      a(2) = 2
      b(1) = x(2)*x(3)
      b(2) = x(3)
      c = x(1)**2
      call resize(a, all, x(2))
      f(1) = a(1)*b(1) + a(2)
      f(2) = b(2)*c
      end
      subroutine resize(v, n, factor)
      integer n, i
      double precision v(*), factor
      do 10 i = 1, n
   10 v(i) = v(i)*factor
      end
