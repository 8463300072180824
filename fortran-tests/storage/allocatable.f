C     An array is allocated again with other bounds in each pass, and
C     its last values are gone when the routine returns.
      subroutine top(x, f)
      double precision x(3), f(2)
      double precision, allocatable :: w(:)
      integer k, i, status
      do k = 1, 2
         if (allocated(w)) deallocate (w)
         allocate (w(-k:k), stat = status)
         if (status .ne. 0) stop 'no memory'
         do i = -k, k
            w(i) = x(k)**i*x(3)
         end do
         call fold(size(w), w)
         f(k) = w(k)*w(0)
      end do
      end
      subroutine fold(n, v)
      integer n, i
      double precision v(n)
      do i = 2, n
         v(i) = sin(v(i)*v(i-1))
      end do
      end
