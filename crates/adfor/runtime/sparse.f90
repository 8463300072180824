! What the sparse routines share: errors, checks of a pattern, and sorting by counting.
module adfor_sparse
  use, intrinsic :: iso_fortran_env, only: error_unit, int64
  implicit none
  private
  public :: lists, grouped, transposed, longest, sorted_order, is_sorted, check_range, check_pattern
  public :: fail, text, entry_text, room_for

  ! List i is item(start(i):start(i + 1) - 1).
  type lists
    integer, allocatable :: start(:), item(:)
  end type

contains

  subroutine fail(routine, message)
    character(*), intent(in) :: routine, message

    write (error_unit, '(4a)') 'adfor: ', routine, ': ', message
    flush (error_unit)
    stop 1
  end subroutine

  function text(number)
    integer, intent(in) :: number
    character(:), allocatable :: text
    character(24) :: digits

    write (digits, '(i0)') number
    text = trim(digits)
  end function

  function entry_text(k, row, col)
    integer, intent(in) :: k, row(*), col(*)
    character(:), allocatable :: entry_text

    entry_text = 'entry '//text(k)//' of the pattern, ('//text(row(k))//', '//text(col(k))//'),'
  end function

  ! The new size of a table that is full at USED items.
  integer function room_for(used, what)
    integer, intent(in) :: used
    character(*), intent(in) :: what
    integer, parameter :: most = 2000000000

    if (used >= most) call fail('sparse storage', 'there are more than '//text(most)//' '//what)
    room_for = int(min(2_int64*used + 1024, int(most, int64)))
  end function

  ! Room for an item for each key. Each list starts past its end, to be filled backwards.
  subroutine make_lists(keys, key, result)
    integer, intent(in) :: keys
    integer, intent(in), contiguous :: key(:)
    type(lists), intent(out) :: result
    integer :: i, k

    allocate (result%start(keys + 1), source=0)
    allocate (result%item(size(key)))
    do k = 1, size(key)
      result%start(key(k)) = result%start(key(k)) + 1
    end do
    result%start(1) = result%start(1) + 1
    do i = 1, keys
      result%start(i + 1) = result%start(i + 1) + result%start(i)
    end do
  end subroutine

  ! List i holds the items whose key is i, in the order given. Without items, it holds their positions.
  subroutine grouped(keys, key, result, item)
    integer, intent(in) :: keys
    integer, intent(in), contiguous :: key(:)
    type(lists), intent(out) :: result
    integer, intent(in), contiguous, optional :: item(:)
    integer :: i, k

    call make_lists(keys, key, result)
    do k = size(key), 1, -1
      i = result%start(key(k)) - 1
      result%start(key(k)) = i
      result%item(i) = k
      if (present(item)) result%item(i) = item(k)
    end do
  end subroutine

  ! List i holds the numbers of the lists that hold i, rising.
  subroutine transposed(keys, given, result)
    integer, intent(in) :: keys
    type(lists), intent(in) :: given
    type(lists), intent(out) :: result
    integer :: i, j, k

    call make_lists(keys, given%item, result)
    do j = size(given%start) - 1, 1, -1
      do k = given%start(j), given%start(j + 1) - 1
        i = result%start(given%item(k)) - 1
        result%start(given%item(k)) = i
        result%item(i) = j
      end do
    end do
  end subroutine

  pure integer function longest(given)
    type(lists), intent(in) :: given

    longest = max(0, maxval(given%start(2:) - given%start(:size(given%start) - 1)))
  end function

  ! List i holds the positions of the entries of row i, by rising column.
  subroutine sorted_order(m, n, row, col, result)
    integer, intent(in) :: m, n
    integer, intent(in), contiguous :: row(:), col(:)
    type(lists), intent(out) :: result
    type(lists) :: by_column
    integer, allocatable :: rows(:)

    call grouped(n, col, by_column)
    rows = row(by_column%item)
    call grouped(m, rows, result, by_column%item)
  end subroutine

  ! Whether the entries rise by row and then by column, with no repeats. Counting vectorises, and a search does not.
  pure logical function is_sorted(row, col)
    integer, intent(in), contiguous :: row(:), col(:)
    integer :: faults, k

    faults = 0
    do k = 2, size(row)
      faults = faults + merge(1, 0, row(k) - row(k - 1) < merge(0, 1, col(k) > col(k - 1)))
    end do
    is_sorted = faults == 0
  end function

  ! With LOWER, the pattern is the lower triangle of a symmetric matrix.
  subroutine check_range(routine, lower, m, n, nnz, row, col)
    character(*), intent(in) :: routine
    logical, intent(in) :: lower
    integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
    integer :: k

    if (n < 0) call adfor_bad_argument(routine, 'n', n, 0)
    if (m < 0) call adfor_bad_argument(routine, 'm', m, 0)
    if (nnz < 0) call adfor_bad_argument(routine, 'nnz', nnz, 0)
    ! These reductions vectorise, and the search below does not.
    if (minval(min(row, col)) >= 1 .and. maxval(row) <= m .and. maxval(col) <= n) then
      if (.not. lower) return
      if (minval(row - col) >= 0) return
    end if
    do k = 1, nnz
      if (min(row(k), col(k)) < 1 .or. row(k) > m .or. col(k) > n) then
        call fail(routine, entry_text(k, row, col)//' lies outside the '//text(m)//' by '//text(n)//' matrix')
      else if (lower .and. col(k) > row(k)) then
        call fail(routine, entry_text(k, row, col)//' lies above the diagonal; give the lower triangle only')
      end if
    end do
  end subroutine

  ! Also refuses an entry that is there twice.
  subroutine check_pattern(routine, lower, m, n, nnz, row, col)
    character(*), intent(in) :: routine
    logical, intent(in) :: lower
    integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
    type(lists) :: rows
    integer, allocatable :: latest(:)
    integer :: at, k

    call check_range(routine, lower, m, n, nnz, row, col)
    if (is_sorted(row, col)) return
    call grouped(m, row, rows)
    allocate (latest(n), source=0)
    do at = 1, nnz
      k = rows%item(at)
      if (latest(col(k)) >= rows%start(row(k))) then
        call fail(routine, entry_text(k, row, col)//' repeats entry '//text(rows%item(latest(col(k)))))
      end if
      latest(col(k)) = at
    end do
  end subroutine

end module adfor_sparse
