C     Rules for MPI. Each changes derivatives alone, and uses its buffer
C     for one message. See docs/architecture.md for change and given.

C     Stops unless the datatype is that of the buffers.
      subroutine check(type)
      integer type
      double precision element
      call adfor_mpi_check_type(type, storage_size(element), PARTS)
      end

C     Sends the derivatives of a message.
      subroutine send(s, n, type, peer, tag, comm)
      implicit integer (a-z)
      double precision s(*)
      double precision change, given
      double precision, allocatable :: work(:)
      allocate (work(max(n, 1)))
      call check(type)
      do i = 1, n
         work(i) = change(s(i))
      end do
      call adfor_mpi_put_change(work, n, type, peer, tag, comm)
      deallocate (work)
      end

C     Receives the derivatives of a message.
      subroutine take(r, n, type, peer, tag, comm)
      implicit integer (a-z)
      double precision r(*)
      double precision change, given
      double precision, allocatable :: work(:)
      allocate (work(max(n, 1)))
      call check(type)
      call adfor_mpi_get_change(work, n, type, peer, tag, comm)
      do i = 1, n
         r(i) = given(r(i)) + change(work(i))
      end do
      deallocate (work)
      end

C     Follows a receive that has blocked.
      subroutine recv(r, type, comm, status)
      implicit integer (a-z)
      double precision r(*)
      integer status(*)
      call adfor_mpi_received(status, type, comm, n, peer, tag)
      call take(r, n, type, peer, tag, comm)
      end

C     Follows a receive that a wait has completed.
      subroutine arrive(r)
      implicit integer (a-z)
      double precision r(*)
      call adfor_mpi_arrival(r, start, n, type, peer, tag, comm)
      if (n .gt. 0) call take(r(start), n, type, peer, tag, comm)
      end

C     Broadcasts derivatives.
      subroutine bcast(r, n, type, root, comm)
      implicit integer (a-z)
      double precision r(*)
      double precision change, given
      double precision, allocatable :: work(:)
      call adfor_mpi_place(comm, root, served, ranks)
      allocate (work(max(n, 1)))
      call check(type)
      do i = 1, min(served, 1)*n
         work(i) = change(r(i))
      end do
      call adfor_mpi_spread_change(work, n, type, root, comm)
      if (served .eq. 0) then
         do i = 1, n
            r(i) = given(r(i)) + change(work(i))
         end do
      end if
      deallocate (work)
      end

C     The frame of a message with a root: ns elements go in, and nr come
C     out. A call of by_sum makes it with sum for KIND, and so on.
      subroutine by_KIND(s, ns, r, nr, n, type, root, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      double precision change, given
      double precision, allocatable :: work(:)
      allocate (work(max(ns, nr, 1)))
      call check(type)
      do i = 1, ns
         work(i) = change(s(i))
      end do
      call adfor_mpi_KIND_change(work, n, type, root, comm)
      do i = 1, nr
         r(i) = given(r(i)) + change(work(i))
      end do
      deallocate (work)
      end

C     Sums derivatives on the root.
      subroutine reduce(s, r, n, type, root, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      call adfor_mpi_place(comm, root, served, ranks)
      call by_sum(s, n, r, min(served, 1)*n, n, type, root, comm)
      end

C     Sums derivatives on all ranks.
      subroutine allreduce(s, r, n, type, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      double precision change, given
      double precision, allocatable :: work(:)
      allocate (work(max(n, 1)))
      call check(type)
      do i = 1, n
         work(i) = change(s(i))
      end do
      call adfor_mpi_allsum_change(work, n, type, comm)
      do i = 1, n
         r(i) = given(r(i)) + change(work(i))
      end do
      deallocate (work)
      end

C     The ranks that hold the greatest or least value share it equally.
      subroutine share(s, part, n, type, op, comm)
      implicit integer (a-z)
      double precision s(*), part(*)
      double precision change
      double precision, allocatable :: best(:), hit(:), ties(:)
      call check(type)
      allocate (best(max(n, 1)), hit(max(n, 1)), ties(max(n, 1)))
      call adfor_mpi_reduce(s, best, n, type, op, comm)
      do i = 1, n
         hit(i) = 0
         if (s(i) .eq. best(i)) hit(i) = 1
      end do
      call adfor_mpi_reduce(hit, ties, n, type, -1, comm)
      do i = 1, n
         part(i) = 0
         if (hit(i) .ne. 0) part(i) = change(s(i)/ties(i))
      end do
      deallocate (best, hit, ties)
      end

C     A maximum or minimum on the root.
      subroutine extreme(s, r, n, type, op, root, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      double precision, allocatable :: part(:)
      allocate (part(max(n, 1)))
      call share(s, part, n, type, op, comm)
      call reduce(part, r, n, type, root, comm)
      deallocate (part)
      end

C     A maximum or minimum on all ranks.
      subroutine allextreme(s, r, n, type, op, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      double precision, allocatable :: part(:)
      allocate (part(max(n, 1)))
      call share(s, part, n, type, op, comm)
      call allreduce(part, r, n, type, comm)
      deallocate (part)
      end

C     Gathers derivatives.
      subroutine gather(s, r, n, type, rtype, root, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      call adfor_mpi_place(comm, root, served, ranks)
      if (served .gt. 0) call check(rtype)
      call by_collect(s, n, r, served*n, n, type, root, comm)
      end

C     Scatters derivatives.
      subroutine scatter(s, r, n, type, stype, root, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      call adfor_mpi_place(comm, root, served, ranks)
      if (served .gt. 0) call check(stype)
      call by_deal(s, served*n, r, n, n, type, root, comm)
      end

C     Gathers derivatives on all ranks.
      subroutine allgather(s, r, n, type, rtype, comm)
      implicit integer (a-z)
      double precision s(*), r(*)
      call adfor_mpi_place(comm, 0, served, ranks)
      call check(rtype)
      call gather(s, r, n, type, type, 0, comm)
      call bcast(r, ranks*n, type, 0, comm)
      end
