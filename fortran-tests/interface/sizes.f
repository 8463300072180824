C     Every extent comes from --size; one array has two dimensions.
C@ subroutine: top(n, m, x, f, w)
C@ var: integer n = 3
C@ var: integer m = 2
C@ var: double f(2,2)
C@ var: double w(7)
C@ options: --size x(n) --size f(m,2) --size w(2*n+1)
C@ bounds: off
      subroutine top(n, m, x, f, w)
      integer n, m, i
      double precision x(*), f(m,*), w(1)
      w(2*n+1) = x(1)*x(n)
      do 10 i = 1, n
   10 w(n+i) = x(i)*w(2*n+1)
      do 20 i = 1, m
         f(i,1) = w(n+i)*w(n+i+1)
         f(i,2) = 1/w(n+i)
   20 continue
      end
