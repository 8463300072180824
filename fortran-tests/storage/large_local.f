C     The derivative of a large local array does not fit on the stack.
      subroutine top(x, f)
      integer n, i
      parameter (n = 200000)
      double precision x(3), f(2), w(n)
      do 10 i = 1, 3
   10 w(i*(n/3)) = x(i)*x(1)
      w(n) = w(n/3)*w(3*(n/3))
      f(1) = sin(w(n))
      f(2) = w(2*(n/3))**2
      end
