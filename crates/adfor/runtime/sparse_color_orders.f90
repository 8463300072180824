! The orders in which greedy colouring may take the columns. Two columns are neighbours if they share a row.
module adfor_color_orders
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  implicit none
  private
  public :: column_order

  ! The cheapest first.
  integer, parameter, public :: largest_first = 1, natural = 2, saturation = 3, nearby_saturation = 4
  integer, parameter, public :: incidence_degree = 5, smallest_last = 6

  ! A row costs the square of its length, so longer ones do not make neighbours here.
  integer, parameter :: longest_row = 100

  ! The columns of priority p form a ring, whose head is element -p.
  type ring
    integer :: next, previous, priority
  end type

contains

  ! ORDER may be too short for all columns, and then gets those that come first. Smallest last knows these only at its
  ! end, so it orders a patch of neighbouring columns instead.
  subroutine column_order(kind, rows, columns, order)
    integer, intent(in) :: kind
    type(lists), intent(in) :: rows, columns
    integer, intent(out), contiguous :: order(:)
    type(lists) :: by_length
    integer, allocatable :: length(:)
    integer :: j, n

    n = size(columns%start) - 1
    select case (kind)
    case (natural)
      do j = 1, size(order)
        order(j) = j
      end do
    case (largest_first)
      allocate (length(n))
      length(:) = columns%start(2:) - columns%start(:n)
      call grouped(maxval(length) + 1, maxval(length) + 1 - length, by_length)
      order = by_length%item(:size(order))
    case (saturation, nearby_saturation)
      call by_saturation(kind == nearby_saturation, n, rows%start, rows%item, columns%start, columns%item, order)
    case (incidence_degree)
      call by_degree(.false., n, rows%start, rows%item, columns%start, columns%item, order)
    case (smallest_last)
      if (size(order) < n) then
        call by_degree(.false., n, rows%start, rows%item, columns%start, columns%item, order)
      else
        order = [(j, j=1, n)]
      end if
      call by_degree(.true., n, rows%start, rows%item, columns%start, columns%item, order)
      order = order(size(order):1:-1)
    end select
  end subroutine

  ! Takes the column whose neighbours would have the most colours, again and again. It tells 64 colours apart.
  ! Among equals, the one that gained a colour last goes first, or with NEARBY any neighbour of the last column.
  subroutine by_saturation(nearby, n, row_start, row_item, column_start, column_item, order)
    logical, value :: nearby
    integer, intent(in) :: n, row_start(*), row_item(*), column_start(*), column_item(*)
    integer, intent(out), contiguous :: order(:)
    integer, parameter :: most = bit_size(0_int64)
    type(ring), allocatable :: rings(:)
    ! The colours of a column's neighbours as bits, or all bits once it is taken.
    integer(int64), allocatable :: barred(:)
    integer(int64) :: color
    ! The last column whose neighbour each one was.
    integer, allocatable :: seen_from(:)
    integer :: a, at, b, i, j, other, top

    allocate (rings(-most:n))
    allocate (barred(n), source=0_int64)
    allocate (seen_from(merge(n, 0, nearby)), source=0)
    call start_level(most, n, rings)
    top = 0
    do at = 1, size(order)
      call take_highest(most, rings, top, j)
      order(at) = j
      color = ibset(0_int64, min(trailz(not(barred(j))), most - 1))
      barred(j) = not(0_int64)
      do a = column_start(j), column_start(j + 1) - 1
        i = column_item(a)
        if (row_start(i + 1) - row_start(i) > longest_row) cycle
        do b = row_start(i), row_start(i + 1) - 1
          other = row_item(b)
          if (nearby) then
            if (seen_from(other) == j .or. barred(other) == not(0_int64)) cycle
            seen_from(other) = j
            if (iand(barred(other), color) /= 0) call renew(most, rings, other)
          end if
          if (iand(barred(other), color) /= 0) cycle
          barred(other) = ior(barred(other), color)
          call raise(most, rings, top, other)
        end do
      end do
    end do
  end subroutine

  ! Takes the column with the most neighbours that are taken, again and again. With FEWEST_LEFT it takes the one with
  ! the fewest that are not, and only from among those that ORDER holds on entry.
  subroutine by_degree(fewest_left, n, row_start, row_item, column_start, column_item, order)
    logical, intent(in) :: fewest_left
    integer, intent(in) :: n, row_start(*), row_item(*), column_start(*), column_item(*)
    integer, intent(inout), contiguous :: order(:)
    integer, parameter :: out_of_play = huge(0)
    type(ring), allocatable :: rings(:)
    ! The last search that met each column.
    integer, allocatable :: seen(:), near(:)
    integer :: at, count, j, k, most, top

    most = size(order)
    allocate (rings(-most:n), near(n))
    allocate (seen(n), source=merge(out_of_play, 0, fewest_left))
    if (fewest_left) then
      call start_level(most, 0, rings)
      seen(order) = 0
      do at = size(order), 1, -1
        call find_neighbours(order(at), size(order) + 1 - at)
        call put(most, rings, order(at), most - count)
      end do
      seen(order) = 0
      top = most
    else
      call start_level(most, n, rings)
      top = 0
    end if
    do at = 1, size(order)
      call take_highest(most, rings, top, j)
      order(at) = j
      call find_neighbours(j, at)
      seen(j) = out_of_play
      do k = 1, count
        call raise(most, rings, top, near(k))
      end do
    end do

  contains

    ! Leaves those that are still in play in near(:count). Each SEARCH has a higher number than the one before.
    subroutine find_neighbours(column, search)
      integer, value :: column, search
      integer :: a, b, found, i, other

      found = 0
      seen(column) = search
      do a = column_start(column), column_start(column + 1) - 1
        i = column_item(a)
        if (row_start(i + 1) - row_start(i) > longest_row) cycle
        do b = row_start(i), row_start(i + 1) - 1
          other = row_item(b)
          if (seen(other) >= search) cycle
          seen(other) = search
          found = found + 1
          near(found) = other
        end do
      end do
      count = found
    end subroutine

  end subroutine

  ! Gives columns 1 to N the priority 0, and leaves the rings up to MOST empty.
  subroutine start_level(most, n, rings)
    integer, intent(in) :: most, n
    type(ring), intent(out) :: rings(-most:n)
    integer :: j

    do j = -most, -1
      rings(j) = ring(j, j, 0)
    end do
    do j = 0, n
      rings(j) = ring(j + 1, j - 1, 0)
    end do
    rings(0)%previous = n
    rings(n)%next = 0
  end subroutine

  ! TOP is at least the highest priority. Among equals, the one that was put there last goes first.
  subroutine take_highest(most, rings, top, column)
    integer, value :: most
    type(ring), intent(inout) :: rings(-most:*)
    integer, intent(inout) :: top
    integer, intent(out) :: column

    do while (rings(-top)%next <= 0)
      top = top - 1
    end do
    column = rings(-top)%next
    call remove(most, rings, column)
  end subroutine

  subroutine raise(most, rings, top, column)
    integer, value :: most, column
    type(ring), intent(inout) :: rings(-most:*)
    integer, intent(inout) :: top
    integer :: priority

    priority = rings(column)%priority + 1
    top = max(top, priority)
    call remove(most, rings, column)
    call put(most, rings, column, priority)
  end subroutine

  subroutine renew(most, rings, column)
    integer, value :: most, column
    type(ring), intent(inout) :: rings(-most:*)

    call remove(most, rings, column)
    call put(most, rings, column, rings(column)%priority)
  end subroutine

  subroutine put(most, rings, column, priority)
    integer, value :: most, column, priority
    type(ring), intent(inout) :: rings(-most:*)
    integer :: next

    next = rings(-priority)%next
    rings(column) = ring(next, -priority, priority)
    rings(next)%previous = column
    rings(-priority)%next = column
  end subroutine

  subroutine remove(most, rings, column)
    integer, value :: most, column
    type(ring), intent(inout) :: rings(-most:*)
    integer :: next, previous

    next = rings(column)%next
    previous = rings(column)%previous
    rings(previous)%next = next
    rings(next)%previous = previous
  end subroutine

end module adfor_color_orders
