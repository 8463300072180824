! A sparse Jacobian keeps its pattern from call to call, so each call here changes one thing in place.
program repeated
  use checks
  implicit none
  integer, parameter :: most = 60
  integer :: row(most**2), col(most**2), color(most), i, j, k, n, nnz, ncolor, info
  double precision :: x(most), f(most), val(most**2), start(most)

  start = [(1 + sin(1d0*j)/2, j=1, most)]
  ! One sweep and several, with and without idle directions.
  do k = 1, 40
    n = most - mod(k, 3)
    x = start
    call band$jacpat(n, k, x, f, size(row), nnz, row, col, info)
    call adfor_color_jacobian(n, n, nnz, row, col, color, ncolor)
    call check_band('a new pattern')
    x = 2*x
    call check_band('a new point')
    color(:n) = ncolor + 1 - color(:n)
    call check_band('new colours')
    ncolor = ncolor + 3
    call check_band('colours to spare')
    row(:nnz) = row(nnz:1:-1)
    col(:nnz) = col(nnz:1:-1)
    call check_band('a new order')
    if (k == 1) cycle
    row([1, 2]) = row([2, 1])
    call check_band('new rows')
    col([nnz - 1, nnz]) = col([nnz, nnz - 1])
    call check_band('new columns')
    if (mod(k, 2) == 0) call band$spjac(n, k, x, f, 0, row, col, color, ncolor, val)
    call check_band('the same again')
    nnz = nnz - 1
    call check_band('a shorter pattern')
  end do

  x = start
  call shift$jacpat(most, x, f, size(row), nnz, row, col, info)
  call adfor_color_jacobian(most, most, nnz, row, col, color, ncolor)
  do i = 1, 2
    x = start
    call shift$spjac(most, x, f, nnz, row, col, color, ncolor, val)
    call expect(all(val(:nnz - 1) == start(2*row(:nnz - 1) + 1 - col(:nnz - 1))), 'seeds that a sweep overwrites')
  end do

contains

  subroutine check_band(what)
    character(*), intent(in) :: what

    val = -1
    call band$spjac(n, k, x, f, nnz, row, col, color, ncolor, val)
    call expect(all(abs(val(:nnz) - 2*row(:nnz)*x(col(:nnz))) < 1d-12) .and. val(nnz + 1) == -1, what)
  end subroutine

end program
