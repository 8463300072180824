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

C     The sum of squared distances from the mean. One sum passes
C     through a copy.
      subroutine scatter(n, x, f)
      double precision x(n), f, s, t
      f = 0
      s = 0
      do i = 1, n
         s = s + x(i)
         t = f + x(i)**2
         f = t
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

C     A band of k diagonals.
      subroutine band(n, k, x, f)
      double precision x(n), f(n)
      do i = 1, n
         f(i) = 0
         do j = i, min(n, i + k - 1)
            f(i) = f(i) + i*x(j)**2
         end do
      end do
      end

C     It overwrites its independents, and so their seeds.
      subroutine shift(n, x, f)
      double precision x(n), f(n)
      do i = 1, n - 1
         x(i) = x(i)*x(i+1)
         f(i) = x(i)
      end do
      f(n) = x(n)
      end

C     Terms with few independents each, unless the last is dense. All
C     have x(n), and x(i+2) is in no entry of term i's Hessian. The
C     routine tick, which counts the sweeps, has no source.
      subroutine terms(n, dense, s, x, f)
      logical dense
      double precision s, x(n), f(n-2)
      call tick
      s = 2*s
      do i = 1, n - 3
         f(i) = s*x(i)**3*x(i+1) + x(i+2) + x(i)*x(n)
      end do
      f(n-2) = 0
      do i = 1, n
         if (dense) f(n-2) = f(n-2) + x(i)
      end do
      end
