C     Hands MPI to the run-time library, which is compiled without it.
      subroutine setup
      integer mpi_comm_world, mpi_proc_null, mpi_any_source, mpi_sum
      integer mpi_tag_ub, mpi_status_size, mpi_source, mpi_tag
      integer mpi_status_ignore, mpi_statuses_ignore
      external mpi_isend, mpi_recv, mpi_test, mpi_waitall, mpi_bcast
      external mpi_reduce, mpi_allreduce, mpi_gather, mpi_scatter
      external mpi_get_count, mpi_type_size, mpi_comm_rank
      external mpi_comm_size, mpi_comm_get_attr
      call adfor_mpi_open(mpi_isend, mpi_recv, mpi_test, mpi_waitall,
     &   mpi_bcast, mpi_reduce, mpi_allreduce, mpi_gather, mpi_scatter,
     &   mpi_get_count, mpi_type_size, mpi_comm_rank, mpi_comm_size,
     &   mpi_comm_get_attr, mpi_comm_world, mpi_proc_null,
     &   mpi_any_source, mpi_sum, mpi_tag_ub, mpi_status_size,
     &   mpi_source, mpi_tag, mpi_status_ignore, mpi_statuses_ignore)
      end
