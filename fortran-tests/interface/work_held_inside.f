C     A work array with adjustable bounds has no derivative argument.
C@ subroutine: top(n, x, f, w)
C@ var: integer n = 3
C@ var: double w(8)
      subroutine top(n, x, f, w)
      integer n, i
      double precision x(n), f(2), w(0:n, 2)
      w(0,1) = 1
      w(0,2) = 0
      do 10 i = 1, n
         w(i,1) = w(i-1,1)*x(i)
         w(i,2) = w(i-1,2) + sin(w(i,1))
   10 continue
      f(1) = w(n,1)
      f(2) = w(n,2)
      end
