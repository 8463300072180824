C     A five-point stencil on a k by k grid.
      subroutine grid(k, x, f)
      double precision x(k,k), f(k,k)
      do j = 1, k
         do i = 1, k
            f(i,j) = 4*x(i,j) - exp(x(i,j))
            if (i .gt. 1) f(i,j) = f(i,j) - x(i-1,j)
            if (i .lt. k) f(i,j) = f(i,j) - x(i+1,j)
            if (j .gt. 1) f(i,j) = f(i,j) - x(i,j-1)
            if (j .lt. k) f(i,j) = f(i,j) - x(i,j+1)
         end do
      end do
      end

C     An arrowhead Hessian. Its last row comes from partial sums.
      subroutine arrow(n, x, f)
      double precision x(n), f, s, t
      f = 0
      s = 0
      do i = 1, n - 1
         t = s + x(i)
         s = t
         f = f + x(i)**3 + s*x(n)/n
      end do
      end

C     The sum of squared distances from the mean.
      subroutine scatter(n, x, f)
      double precision x(n), f, s
      f = 0
      s = 0
      do i = 1, n
         s = s + x(i)
         f = f + x(i)**2
      end do
      f = f - s*s/n
      end

C     Each of these entries is zero at x = (0, 2, 3), but not nearby.
      subroutine chain(n, x, f)
      double precision x(n), f(n)
      f(1) = x(1)*x(2)**2
      f(2) = max(x(1), x(2)) + sqrt(x(1))
      f(3) = x(3)
      if (x(3) .gt. 5) f(3) = x(3)*x(1)
      end
