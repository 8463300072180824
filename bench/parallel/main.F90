! Prints the best wall time of a dense Hessian, after checking it against the formula.
program main
#ifdef RANKS
  use mpi
#endif
  implicit none
  integer, parameter :: n = 300
  double precision :: x(n), f, grad(n), hess(n, n), best, d
  integer(8) :: start, finish, rate
  integer :: i, j, rank = 0, error

#ifdef RANKS
  call mpi_init(error)
  call mpi_comm_rank(mpi_comm_world, rank, error)
#endif
  x = [(0.01d0*i, i = 1, n)]
  best = huge(best)
  do i = 1, 200
#ifdef RANKS
    call mpi_barrier(mpi_comm_world, error)
#endif
    call system_clock(start, rate)
    call energy$hess(n, x, f, grad, hess, n)
    call system_clock(finish)
    best = min(best, dble(finish - start)/rate)
  end do
  do j = 2, n
    do i = 1, j - 1
      d = (x(i) - x(j))**2
      if (.not. abs(hess(i, j) - (1 - 2*d)/(1 + d)**2.5d0) < 1d-12) error stop 'wrong Hessian'
    end do
  end do
  if (rank == 0) print '(f0.3)', 1000*best
#ifdef RANKS
  call mpi_finalize(error)
#endif
end program
