! usage: series SIZE
! Times the series form of the sparse Hessian of cells on a SIZE by SIZE grid, with colours and without. Checks that the
! two agree, and prints one row of the table.
program series
  use, intrinsic :: iso_c_binding, only: c_long
  implicit none
  include '../support/clock.inc'
  double precision, allocatable :: x(:), f(:), w(:), grad(:), by_colors(:), by_entries(:)
  integer, allocatable :: row(:), col(:), color(:)
  double precision :: with, without
  integer :: size, n, nnz, ncolor, info, k
  character(16) :: text

  call get_command_argument(1, text)
  read (text, *) size
  n = size**2
  allocate (f(n), grad(n), color(n), row(3*n), col(3*n), by_colors(3*n), by_entries(3*n))
  allocate (w(n), source=1d0)
  x = [(0.5d0*sin(0.01d0*k), k=1, n)]
  call cells$hespat(size, x, f, 3*n, nnz, row, col, info)
  call adfor_color_hessian(n, nnz, row, col, color, ncolor)
  with = best_time(ncolor, by_colors, 20)
  without = best_time(0, by_entries, 3)
  if (.not. all(abs(by_colors(:nnz) - by_entries(:nnz)) < 1d-12)) error stop 'the Hessians differ'
  write (*, '(2i9, 2f12.2, f7.1)') n, nnz, without/1000, with/1000, without/with

contains

  double precision function best_time(ncolor, val, rounds)
    integer, intent(in) :: ncolor, rounds
    double precision, intent(out) :: val(*)
    integer(c_long) :: start
    integer :: round

    best_time = huge(1d0)
    do round = 1, rounds
      start = clock()
      call cells$sphess(size, x, f, w, grad, nnz, row, col, color, ncolor, val)
      best_time = min(best_time, dble(clock() - start))
    end do
  end function

end program
