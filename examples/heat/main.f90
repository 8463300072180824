! The gradient of the misfit on all ranks, against the serial one and against forward mode.
program main
  use mpi
  implicit none
  integer, parameter :: cells = 24, steps = 10
  double precision :: u0(cells), seen(cells), v(cells), whole(cells), f, weight, slope, own, product, gap, worst
  double precision, allocatable :: grad(:)
  integer :: rank, ranks, n, first, i, error

  call mpi_init(error)
  call mpi_comm_rank(mpi_comm_world, rank, error)
  call mpi_comm_size(mpi_comm_world, ranks, error)
  first = rank*cells/ranks + 1
  n = (rank + 1)*cells/ranks + 1 - first
  u0 = [(sin(0.3d0*i), i = 1, cells)]
  seen = [(0.02d0*i, i = 1, cells)]
  v = [(cos(1d0*i), i = 1, cells)]

  ! Every rank holds f, and each copy is an output. One alone gets a weight.
  weight = merge(1, 0, rank == 0)
  allocate (grad(n), source=0d0)
  call a$misfit(n, steps, u0(first), grad, seen(first), f, weight)

  call serial$grad(cells, steps, u0, seen, f, whole)
  gap = maxval(abs(grad - whole(first:first + n - 1)))/maxval(abs(whole))
  call mpi_allreduce(gap, worst, 1, mpi_double_precision, mpi_max, mpi_comm_world, error)

  call g$misfit(1, n, steps, u0(first), v(first), 1, seen(first), f, slope, 1)
  own = dot_product(grad, v(first:first + n - 1))
  call mpi_allreduce(own, product, 1, mpi_double_precision, mpi_sum, mpi_comm_world, error)

  if (.not. (worst < 1d-12 .and. abs(product/slope - 1) < 1d-12)) error stop 'the gradient is wrong'
  if (rank == 0) print '(i0, a, es8.1, a, es8.1)', ranks, ' ranks: agrees with the serial gradient to', worst, &
    ', and with forward mode to', abs(product/slope - 1)
  call mpi_finalize(error)
end program
