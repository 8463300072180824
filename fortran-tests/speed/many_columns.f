C     A Jacobian of a few columns more than the default directions, from
C     products of small matrices with constant sizes.
C@ var: double x(18) = 0.5 1.25 0.75 1.5 0.625 0.875
C@ var: double f(6)
      subroutine top(x, f)
      double precision x(18), f(6), t(3,3)
      call mult(3, 3, 3, x, x(10), t)
      call mult(3, 3, 2, t, x(4), f)
      end

      subroutine mult(m, l, n, a, b, c)
      double precision a(m,l), b(l,n), c(m,n)
      do 10 k = 1, n
      do 10 i = 1, m
        c(i,k) = 0
      do 10 j = 1, l
   10 c(i,k) = c(i,k) + a(i,j)*b(j,k)/4
      end
