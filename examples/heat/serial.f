C     The same rod without MPI, to compare with.
      subroutine serial(n, steps, u0, seen, f)
      implicit none
      integer n, steps, k, i
      double precision u0(n), seen(n), f, u(0:n+1), flux(0:n)
      u(0) = 0
      u(n+1) = 0
      do i = 1, n
         u(i) = u0(i)
      end do
      do k = 1, steps
         do i = 0, n
            flux(i) = (0.2d0 + 0.02d0*(u(i) + u(i+1))**2)
     &         *(u(i+1) - u(i))
         end do
         do i = 1, n
            u(i) = u(i) + flux(i) - flux(i-1)
         end do
      end do
      f = 0
      do i = 1, n
         f = f + (u(i) - seen(i))**2
      end do
      end
