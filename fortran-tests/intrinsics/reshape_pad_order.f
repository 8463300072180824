C     RESHAPE with PAD, and with a constant and a variable ORDER.
      subroutine top(x, f)
      double precision x(3), f(2), a(2,4), b(4,2), c(2,3,2), e(2,2)
      integer turn(3)
      a = reshape(x, (/2, 4/), pad=x(1:2)**2)
      b = reshape(a, (/4, 2/), order=(/2, 1/))
      turn = (/3, 1, 2/)
      n = 3
      c = reshape(b, (/2, n, 2/), (/0.5d0, cos(x(1:n-1))/), turn)
      e = reshape(a, (/2, 2/), pad=x)
      f(1) = a(2,4)*a(1,3) + b(2,1)*b(3,2) + e(2,2)*e(1,2)
      f(2) = 0
      do k = 1, 2
        do j = 1, 3
          f(2) = f(2) + c(1,j,k)*c(2,j,k)/(j + 3*k)
        end do
      end do
      end
