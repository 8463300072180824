C     RESHAPE between any ranks, with every way of giving the shape.
      subroutine top(x, f)
      double precision x(3), f(2), a(2,3), b(3,2), c(0:1,1,3), d(2,2)
      integer fixed(2), given(3), k(2,2)
      parameter (fixed = (/3, 2/))
      a(1,:) = x
      a(2,:) = sin(x)
      b = reshape(a, shape(b))
      given = (/2, 1, 3/)
      c = reshape(b*b, given)
      b = b + reshape(transpose(a), fixed)
      a = reshape(a(:,3:1:-1), given(1:3:2))
      d = reshape(c, given(2:3) + (/1, -1/))
      k = reshape((/3, 1, 2, 2/), (/(2, i = 1, 2)/))
      f(1) = sum(matmul(a, b)*d) + sum(x(reshape(k, (/4/)))**2)
      call weigh(reshape(b, (/size(b)/)), f(2))
      f(2) = f(2)*sum((/reshape(d, shape(k)), x(minloc(x))/))
      end
      subroutine weigh(v, s)
      double precision v(6), s
      s = (v(2) + 2*v(3)*v(4) - v(5))/8
      end
