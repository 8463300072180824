C     Arguments must mean what they did at the call: the callee changes
C     the subscript of one, and has the same element under two names.
C@ subroutine: top(n, x, f)
C@ var: integer n = 3
C@ var: double x(3) = 0.7 1.3 2.1
C@ var: double f(3) = 0.5 0.25 1.5
C@ optimise: off
      subroutine top(n, x, f)
      implicit double precision (a-h, o-z)
      dimension x(3), f(3)
      k = 1
      do 10 i = 2, n
         call next(k, x(k), f(k))
   10 continue
      do 20 i = 1, n
         call twice(f(i), f(i), x(i) - 1)
   20 continue
      end

      subroutine next(k, a, b)
      double precision a, b
      k = k + 1
      b = a*a/k
      end

      subroutine twice(a, b, c)
      double precision a, b, c
      a = a*c
      a = a + b*c
      end
