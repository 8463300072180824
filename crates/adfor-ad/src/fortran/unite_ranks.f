C     Gives every rank all of a matrix, each entry of which one rank has
C     set and the others have zeroed. Joining bits rounds nothing.
      subroutine unite(m, n, a, lda)
      integer m, n, lda, k, held, error
      integer mpi_byte, mpi_bor, mpi_comm_world
      double precision a(lda, *)
      double precision, allocatable :: own(:), joint(:)
      integer*8 start, total, i, j
      total = m
      total = total*n
      allocate (own(min(total, 65536_8)), joint(min(total, 65536_8)))
      do start = 0, total - 1, 65536
         held = int(min(total - start, 65536_8))
         do k = 1, held
            j = (start + k - 1)/m
            i = start + k - j*m
            own(k) = a(i, j + 1)
         end do
         call mpi_allreduce(own, joint, held*(storage_size(own)/8),
     &      mpi_byte, mpi_bor, mpi_comm_world, error)
         do k = 1, held
            j = (start + k - 1)/m
            i = start + k - j*m
            a(i, j + 1) = joint(k)
         end do
      end do
      end
