C     Heat flows along a rod, whose conductivity rises with temperature.
C     Each rank holds n cells. f is the misfit of the final temperature
C     on the whole rod.
      subroutine misfit(n, steps, u0, seen, f)
      implicit none
      include 'mpif.h'
      integer n, steps, k, i, ierr
      double precision u0(n), seen(n), f, u(0:n+1), flux(0:n), own
      u(0) = 0
      u(n+1) = 0
      do i = 1, n
         u(i) = u0(i)
      end do
      do k = 1, steps
         call halo(n, u)
         do i = 0, n
            flux(i) = (0.2d0 + 0.02d0*(u(i) + u(i+1))**2)
     &         *(u(i+1) - u(i))
         end do
         do i = 1, n
            u(i) = u(i) + flux(i) - flux(i-1)
         end do
      end do
      own = 0
      do i = 1, n
         own = own + (u(i) - seen(i))**2
      end do
      call mpi_allreduce(own, f, 1, mpi_double_precision, mpi_sum,
     &   mpi_comm_world, ierr)
      end

      subroutine halo(n, u)
      implicit none
      include 'mpif.h'
      integer n, rank, ranks, left, right, req(4), ierr
      double precision u(0:n+1)
      call mpi_comm_rank(mpi_comm_world, rank, ierr)
      call mpi_comm_size(mpi_comm_world, ranks, ierr)
      left = rank - 1
      right = rank + 1
      if (left .lt. 0) left = mpi_proc_null
      if (right .eq. ranks) right = mpi_proc_null
      call mpi_irecv(u(0), 1, mpi_double_precision, left, 1,
     &   mpi_comm_world, req(1), ierr)
      call mpi_irecv(u(n+1), 1, mpi_double_precision, right, 2,
     &   mpi_comm_world, req(2), ierr)
      call mpi_isend(u(n), 1, mpi_double_precision, right, 1,
     &   mpi_comm_world, req(3), ierr)
      call mpi_isend(u(1), 1, mpi_double_precision, left, 2,
     &   mpi_comm_world, req(4), ierr)
      call mpi_waitall(4, req, mpi_statuses_ignore, ierr)
      end
