! usage: overhead SIZE
! Times the sparse Jacobian of a kernel against the forward sweep of its colours alone, whose seeds are ready and whose
! results stay compressed. Checks that the two agree, and prints one row of the table.
! Compile with a job named `kernel`, and with -DUNKNOWNS and -DRESULTS as expressions in `size`.
program overhead
  use, intrinsic :: iso_c_binding, only: c_long
  implicit none
  include '../support/clock.inc'
  integer, parameter :: rounds = 15, entries_in_a_round = 2000000
  double precision, allocatable :: x(:), f(:), val(:), seeds(:, :), compressed(:, :)
  integer, allocatable :: row(:), col(:), color(:)
  double precision :: sweep = huge(1d0), driver = huge(1d0)
  integer(c_long) :: start
  integer :: size, n, m, nnz, ncolor, info, calls, round, k
  character(16) :: text

  call get_command_argument(1, text)
  read (text, *) size
  n = UNKNOWNS
  m = RESULTS
  allocate (x(n), f(m), color(n), row(0), col(0))
  ! The third of each three is the largest, as the energy of a gas must be.
  x(:) = [(0.5d0 + 0.1d0*sin(1d0*k) + merge(2, 0, mod(k, 3) == 0), k=1, n)]
  call kernel$jacpat(size, x, f, 0, nnz, row, col, info)
  deallocate (row, col)
  allocate (row(nnz), col(nnz), val(nnz))
  call kernel$jacpat(size, x, f, ubound(row, 1), nnz, row, col, info)
  call adfor_color_jacobian(m, n, nnz, row, col, color, ncolor)
  allocate (seeds(ncolor, n), compressed(ncolor, m), source=0d0)
  do k = 1, n
    seeds(color(k), k) = 1
  end do

  calls = max(1, entries_in_a_round/nnz)
  do round = 1, rounds
    start = clock()
    do k = 1, calls
      call kernel(ncolor, size, x, seeds, ncolor, f, compressed, ncolor)
    end do
    sweep = min(sweep, dble(clock() - start)/calls)
    start = clock()
    do k = 1, calls
      call kernel$spjac(size, x, f, nnz, row, col, color, ncolor, val)
    end do
    driver = min(driver, dble(clock() - start)/calls)
  end do
  do k = 1, nnz
    if (.not. abs(val(k) - compressed(color(col(k)), row(k))) < 1d-12*(1 + abs(val(k)))) error stop 'a value is wrong'
  end do
  write (*, '(i9, i8, 2f12.3, f7.2)') n, ncolor, sweep, driver, driver/sweep
end program
