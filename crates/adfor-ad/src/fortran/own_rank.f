C     This process's number, from 0, and how many there are.
      subroutine place(rank, ranks)
      integer rank, ranks, error, mpi_comm_world
      call mpi_comm_rank(mpi_comm_world, rank, error)
      call mpi_comm_size(mpi_comm_world, ranks, error)
      end
