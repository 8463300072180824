C     The top calls itself, with local arrays as its arguments.
C@ subroutine: top(n, x, f)
C@ var: integer n = 2
      recursive subroutine top(n, x, f)
      integer n, i
      double precision x(3), f(2), y(3), g(2)
      g(1) = 1
      g(2) = x(3)
      do 10 i = 1, 3
   10 y(i) = sin(x(i)*x(1))
      if (n .gt. 0) call top(n - 1, y, g)
      f(1) = g(1)*y(2) + x(1)
      f(2) = g(2)*g(1)
      end
