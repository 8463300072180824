! The orders in which greedy colouring may take the columns. Two columns are neighbours if they share a row.
module adfor_color_orders
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  implicit none
  private
  public :: column_order

  integer, parameter, public :: largest_first = 1, natural = 2, saturation = 3, incidence_degree = 4, smallest_last = 5

  ! A row costs the square of its length, so longer ones do not make neighbours here.
  integer, parameter :: longest_row = 100

contains

  subroutine column_order(kind, rows, columns, order)
    integer, intent(in) :: kind
    type(lists), intent(in) :: rows, columns
    integer, intent(out), contiguous :: order(:)
    type(lists) :: by_length
    integer, allocatable :: length(:)
    integer :: j, n

    n = size(order)
    select case (kind)
    case (natural)
      do j = 1, n
        order(j) = j
      end do
    case (largest_first)
      allocate (length(n))
      length(:) = columns%start(2:) - columns%start(:n)
      call grouped(maxval(length) + 1, maxval(length) + 1 - length, by_length)
      order = by_length%item
    case default
      call by_priority(kind, n, rows%start, rows%item, columns%start, columns%item, order)
      if (kind == smallest_last) order = order(n:1:-1)
    end select
  end subroutine

  ! Takes the column of highest priority again and again, and updates its neighbours. The priority counts the colours
  ! that a column's neighbours would have (saturation), or the neighbours taken (incidence degree), or falls with the
  ! number of those that are left (smallest last). Among equals, the one updated last goes first.
  subroutine by_priority(kind, n, row_start, row_item, column_start, column_item, order)
    integer, intent(in) :: kind, n, row_start(*), row_item(*), column_start(*), column_item(*)
    integer, intent(out) :: order(n)
    integer, parameter :: taken = -1
    ! A ring for each priority p, whose head is n + 1 + p.
    integer, allocatable :: priority(:), next(:), previous(:), seen_from(:), near(:)
    ! The first 64 colours of the neighbours, as bits.
    integer(int64), allocatable :: barred(:)
    integer :: at, bit, count, j, k, top

    allocate (priority(n), seen_from(n), source=0)
    allocate (next(2*n), previous(2*n), near(n))
    allocate (barred(merge(n, 0, kind == saturation)), source=0_int64)
    bit = 0
    if (kind == smallest_last) then
      do j = 1, n
        call find_neighbours(j)
        priority(j) = n - 1 - count
      end do
      seen_from = 0
    end if
    do k = n + 1, 2*n
      next(k) = k
      previous(k) = k
    end do
    do j = n, 1, -1
      call put(j)
    end do
    top = n - 1
    do at = 1, n
      do while (next(n + 1 + top) > n)
        top = top - 1
      end do
      j = next(n + 1 + top)
      order(at) = j
      call remove(j)
      priority(j) = taken
      if (kind == saturation) bit = min(trailz(not(barred(j))), 63)
      call find_neighbours(j)
      do k = 1, count
        j = near(k)
        call remove(j)
        if (kind == saturation) then
          if (.not. btest(barred(j), bit)) priority(j) = priority(j) + 1
          barred(j) = ibset(barred(j), bit)
        else
          priority(j) = priority(j) + 1
        end if
        top = max(top, priority(j))
        call put(j)
      end do
    end do

  contains

    ! Leaves those that are not taken in near(:count).
    subroutine find_neighbours(column)
      integer, value :: column
      integer :: a, b, i, other

      count = 0
      seen_from(column) = column
      do a = column_start(column), column_start(column + 1) - 1
        i = column_item(a)
        if (row_start(i + 1) - row_start(i) > longest_row) cycle
        do b = row_start(i), row_start(i + 1) - 1
          other = row_item(b)
          if (seen_from(other) == column .or. priority(other) == taken) cycle
          seen_from(other) = column
          count = count + 1
          near(count) = other
        end do
      end do
    end subroutine

    subroutine put(column)
      integer, value :: column

      previous(column) = n + 1 + priority(column)
      next(column) = next(previous(column))
      previous(next(column)) = column
      next(previous(column)) = column
    end subroutine

    subroutine remove(column)
      integer, value :: column

      next(previous(column)) = next(column)
      previous(next(column)) = previous(column)
    end subroutine

  end subroutine

end module adfor_color_orders
