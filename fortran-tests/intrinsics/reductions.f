C     Reductions, along one dimension and under a mask too. One factor
C     of the product is zero.
C@ var: double f(8)
      subroutine top(x, f)
      double precision x(3), f(8), a(3,2), v(3)
      a(:,1) = x*x(1)
      a(:,2) = sin(x)
      v = x - 0.7d0
      f(1) = sum(a)
      f(2) = product(v)
      f(3) = maxval(a) + minval(a(:,2))*x(3)
      f(4) = dot_product(a(:,1), x(3:1:-1))
      f(5) = sum(x**2, mask = x .gt. 1)
      f(6:7) = sum(a, dim = 1)
      f(8) = norm2(a(2,:))
      end
