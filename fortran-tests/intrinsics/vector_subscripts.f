C     Subscripts and masks that are arrays made by intrinsics.
      subroutine top(x, f)
      double precision x(3), f(2), a(3,3), v(3), w(2)
      integer p(3)
      p = (/2, 3, 1/)
      do j = 1, 3
        a(:,j) = sin(j*x)
      end do
      v = x(maxloc(a, dim=1))*x(minloc(a, 2))
      v(minloc(x)) = v(maxloc(x, mask=x < 2))**2
      w = x(maxloc(a))
      do j = 1, 2
        x(maxloc(x)) = x(maxloc(x))*x(minloc(x))/2
      end do
      f(1) = sum(v(cshift(p, 1))*x(p(p))) + w(1)/w(2)
      f(2) = sum(x(pack(p, x > 0.4d0))**2) + sum(a(p(1:2), minloc(v)))
     &    + sum(v*count(a > 0, 1), mask=any(a < 0, 2))
      end
