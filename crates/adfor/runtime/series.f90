! For callers of h$ routines: which series a Hessian takes, and how it follows from them.
! Series s runs along unit vector i(s), plus unit vector j(s) if that is another.
module adfor_series
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none
  private
  public :: dense_series, pattern_series, diagonal_series, require

contains

  subroutine require(routine, name, value, least)
    character(*), intent(in) :: routine, name
    integer, intent(in) :: value, least

    if (value < least) call adfor_bad_argument(routine, name, value, least)
  end subroutine

  subroutine check_sweep(routine, first, p, ld, total)
    character(*), intent(in) :: routine
    integer, intent(in) :: first, p, ld
    integer(int64), intent(in) :: total

    call require(routine, 'first', first, 1)
    call require(routine, 'p', p, 0)
    call require(routine, 'the leading dimension', ld, p)
    call require(routine, 'the number of series from first on', int(min(total - first + 1, int(p, int64))), p)
  end subroutine

  ! The P series from FIRST on. That for i <= j has the number i + j(j - 1)/2.
  subroutine dense_series(routine, n, first, p, ld, i, j)
    character(*), intent(in) :: routine
    integer, intent(in) :: n, first, p, ld
    integer, intent(out) :: i(p), j(p)
    integer :: k, row, col

    call require(routine, 'n', n, 0)
    call check_sweep(routine, first, p, ld, n*(n + 1_int64)/2)
    row = first
    col = 1
    do k = 1, p
      do while (row > col)
        row = row - col
        col = col + 1
      end do
      i(k) = row
      j(k) = col
      row = row + 1
    end do
  end subroutine

  ! Series k serves entry k. The diagonal entries that the pattern needs and lacks follow, in order.
  ! DIAGONAL(i) is the series along unit vector i, or 0.
  subroutine diagonal_series(routine, n, nnz, row, col, diagonal, total)
    character(*), intent(in) :: routine
    integer, intent(in) :: n, nnz, row(nnz), col(nnz)
    integer, allocatable, intent(out) :: diagonal(:)
    integer, intent(out) :: total
    integer, parameter :: lacking = -1
    integer :: i, k

    call adfor_check_hessian_pattern(routine, n, nnz, row, col)
    allocate (diagonal(n), source=0)
    do k = 1, nnz
      if (row(k) == col(k)) diagonal(row(k)) = k
      if (diagonal(row(k)) == 0) diagonal(row(k)) = lacking
      if (diagonal(col(k)) == 0) diagonal(col(k)) = lacking
    end do
    total = nnz
    do i = 1, n
      if (diagonal(i) /= lacking) cycle
      total = total + 1
      diagonal(i) = total
    end do
  end subroutine

  ! The P series from FIRST on.
  subroutine pattern_series(routine, n, nnz, row, col, first, p, ld, i, j)
    character(*), intent(in) :: routine
    integer, intent(in) :: n, nnz, row(nnz), col(nnz), first, p, ld
    integer, intent(out) :: i(p), j(p)
    integer, allocatable :: diagonal(:)
    integer :: k, s, total

    call diagonal_series(routine, n, nnz, row, col, diagonal, total)
    call check_sweep(routine, first, p, ld, int(total, int64))
    do s = first, min(nnz, first + p - 1)
      i(s - first + 1) = row(s)
      j(s - first + 1) = col(s)
    end do
    do k = 1, n
      s = diagonal(k) - first + 1
      if (s < 1 .or. s > p) cycle
      i(s) = k
      j(s) = k
    end do
  end subroutine
end module adfor_series

! The number of series that a pattern takes.
integer function adfor_series_count(n, nnz, row, col) result(total)
  use adfor_series
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz)
  integer, allocatable :: diagonal(:)

  call diagonal_series('adfor_series_count', n, nnz, row, col, diagonal, total)
end function adfor_series_count
