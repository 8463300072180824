C     Each case passes values with other calls of MPI, on three ranks.
      subroutine talk(which, x, f)
      implicit double precision (a-h, o-z)
      include 'mpif.h'
      integer which, dp, w, req(4), st(mpi_status_size)
      integer sts(mpi_status_size, 4)
      parameter (dp = mpi_double_precision, w = mpi_comm_world)
      parameter (long = 9000)
      dimension x(3), f(3), s(3), r(9), q(0:1, 2), big(long), got(long)
      complex*16 z
      call mpi_comm_rank(w, me, ie)
      next = mod(me + 1, 3)
      last = mod(me + 2, 3)
      do i = 1, 3
         s(i) = sin(x(i))*x(4 - i)
      end do
      do i = 1, 9
         r(i) = x(1)*x(2)/i
      end do
      if (which .eq. 1) then
C        The receive stands first, is longer than the message, and has
C        a wildcard. One sender has constants.
         if (me .eq. 0) then
            do k = 1, 2
               call mpi_recv(r(2*k), 3, dp, mpi_any_source, k, w, st,
     &            ie)
            end do
         else if (me .eq. 1) then
            call mpi_send(s, 2, dp, 0, 1, w, ie)
         else
            call mpi_send(0.5d0, 1, dp, 0, 2, w, ie)
         end if
      else if (which .eq. 2) then
         if (me .eq. 2) next = mpi_proc_null
         if (me .eq. 0) last = mpi_proc_null
         call mpi_sendrecv(s, 3, dp, next, 7, r(2), 3, dp, last, 7, w,
     &      mpi_status_ignore, ie)
      else if (which .eq. 3) then
C        One tag for two arrays, and requests in another order.
         call mpi_irecv(q(0, 2), 2, dp, last, 3, w, req(2), ie)
         call mpi_irecv(r(5), 3, dp, last, 3, w, req(1), ie)
         call mpi_isend(x(2), 2, dp, next, 3, w, req(3), ie)
         call mpi_isend(s, 3, dp, next, 3, w, req(4), ie)
         r(1) = r(1)**2
         call mpi_waitall(4, req, sts, ie)
         r(2) = q(0, 2)*q(1, 2)*sts(mpi_tag, 1)
      else if (which .eq. 4) then
C        Too long to be sent before it is received.
         do i = 1, long
            big(i) = s(mod(i, 3) + 1)
         end do
         call mpi_irecv(t, 1, dp, next, 5, w, req(1), ie)
         call mpi_irecv(got, long, dp, last, 4, w, req(2), ie)
         call mpi_send(big, long, dp, next, 4, w, ie)
         call mpi_wait(req(2), mpi_status_ignore, ie)
         call mpi_send(got(long), 1, dp, last, 5, w, ie)
         call mpi_wait(req(1), st, ie)
         r(1) = got(1)*t
      else if (which .eq. 5) then
C        This relies on buffering.
         call mpi_send(s, 3, dp, next, 0, w, ie)
         call fetch(r, last)
         call mpi_barrier(w, ie)
      else if (which .eq. 6) then
         call mpi_bcast(r(2), 2, dp, 1, w, ie)
         call mpi_bcast(me, 1, mpi_integer, 1, w, ie)
      else if (which .eq. 7) then
         call mpi_reduce(s, r, 3, dp, mpi_sum, 2, w, ie)
         call mpi_reduce(s, r(4), 3, dp, mpi_max, 0, w, ie)
         call mpi_reduce(s, r(7), 3, dp, mpi_min, 1, w, ie)
      else if (which .eq. 8) then
         call mpi_allreduce(s, r, 3, dp, mpi_sum, w, ie)
         call mpi_allreduce(s, r(4), 3, dp, mpi_max, w, ie)
         call mpi_allreduce(mpi_in_place, r(7), 2, dp, mpi_min, w, ie)
         call mpi_allreduce(mpi_in_place, r(9), 1, dp, mpi_sum, w, ie)
      else if (which .eq. 9) then
         call mpi_gather(s, 2, dp, r(2), 2, dp, 1, w, ie)
      else if (which .eq. 10) then
         call mpi_scatter(r, 2, dp, s(2), 2, dp, 2, w, ie)
      else if (which .eq. 11) then
         call mpi_allgather(s, 3, dp, r, 3, dp, w, ie)
      else if (which .eq. 12) then
C        Communicators that are freed, one of them under an open receive.
         do k = 1, 2
            call mpi_comm_split(w, me/k, 0, ic, ie)
            call mpi_allreduce(s, r(3*k - 2), 3, dp, mpi_sum, ic, ie)
            call mpi_comm_free(ic, ie)
            if (ic .ne. mpi_comm_null) stop 1
         end do
         call mpi_comm_dup(w, ic, ie)
         call mpi_irecv(r(7), 3, dp, last, 1, ic, req(1), ie)
         call mpi_send(s, 3, dp, next, 1, ic, ie)
         call mpi_comm_free(ic, ie)
         call mpi_wait(req(1), st, ie)
      else if (which .eq. 13) then
C        An intercommunicator, between rank 0 and the others.
         call mpi_comm_split(w, min(me, 1), 0, ic, ie)
         call mpi_intercomm_create(ic, 0, w, 1 - min(me, 1), 9, jc, ie)
         call mpi_allreduce(s, r, 3, dp, mpi_sum, jc, ie)
         if (me .ne. 1) call mpi_sendrecv(s, 2, dp, 1 - me/2, 4, r(5),
     &      2, dp, mpi_any_source, 4, jc, st, ie)
         call mpi_comm_free(jc, ie)
         call mpi_comm_free(ic, ie)
      else
         z = dcmplx(s(1), s(2))
         call mpi_allreduce(mpi_in_place, z, 1, mpi_double_complex,
     &      mpi_sum, w, ie)
         r(1) = dimag(z*z)
      end if
      do i = 1, 3
         f(i) = s(i)*r(i) + cos(r(i + 3) + i*r(i + 6))
      end do
      end

      subroutine fetch(r, from)
      include 'mpif.h'
      double precision r(*)
      integer from, status(mpi_status_size)
      call mpi_recv(r, 3, mpi_double_precision, from, 0, mpi_comm_world,
     &   status, ie)
      end
