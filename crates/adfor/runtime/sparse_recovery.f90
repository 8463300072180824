! Checks a colouring, and finds where each entry stands in the compressed matrix. A driver may do so at every call,
! so the checks are one pass with bits for colours; only a fault is looked into further.
module adfor_recovery
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  implicit none

  integer, parameter :: window = bit_size(0_int64)

contains

  subroutine check_colors(routine, n, color, ncolor)
    character(*), intent(in) :: routine
    integer, intent(in) :: n, color(n), ncolor
    integer :: j

    if (minval(color) >= 1 .and. maxval(color) <= ncolor) return
    do j = 1, n
      if (color(j) < 1 .or. color(j) > ncolor) then
        call fail(routine, 'color('//text(j)//') is '//text(color(j))//', but must be from 1 to ncolor, '//text(ncolor))
      end if
    end do
  end subroutine

  ! Notes that a row has a column whose colour is this bit, if the bit is in the window.
  pure subroutine note(bit, once, twice)
    integer, value :: bit
    integer(int64), intent(inout) :: once, twice

    if (bit < 0 .or. bit >= window) return
    twice = ior(twice, iand(once, ibset(0_int64, bit)))
    once = ibset(once, bit)
  end subroutine

  ! Names a column other than J that has its colour and an entry in row I.
  function clash(symmetric, i, j, nnz, row, col, color)
    logical, intent(in) :: symmetric
    integer, intent(in) :: i, j, nnz, row(nnz), col(nnz), color(*)
    character(:), allocatable :: clash
    integer :: k, other

    other = j
    do k = 1, nnz
      if (row(k) /= i .and. .not. (symmetric .and. col(k) == i)) cycle
      other = row(k) + col(k) - i
      if (other /= j .and. color(other) == color(j)) exit
    end do
    clash = 'columns '//text(min(j, other))//' and '//text(max(j, other))//' share row '//text(i)//' and colour ' &
            //text(color(j))
  end function

end module adfor_recovery

! Stops unless the colouring gives every entry of the Jacobian.
subroutine adfor_check_jacobian_colors(routine, m, n, nnz, row, col, color, ncolor)
  use adfor_recovery
  implicit none
  character(*), intent(in) :: routine
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz), color(n), ncolor
  integer(int64), allocatable :: once(:)
  integer(int64) :: twice
  integer :: first, k

  call check_range(routine, .false., m, n, nnz, row, col)
  call check_colors(routine, n, color, ncolor)
  allocate (once(m))
  do first = 1, maxval(color), window
    once = 0
    twice = 0
    do k = 1, nnz
      call note(color(col(k)) - first, once(row(k)), twice)
      if (twice == 0) cycle
      call check_pattern(routine, .false., m, n, nnz, row, col)
      call fail(routine, 'the colouring is invalid: '//clash(.false., row(k), col(k), nnz, row, col, color))
    end do
  end do
end subroutine adfor_check_jacobian_colors

! The directions to run for NCOLOR colours, in sweeps of at most MOST. A group of eight is faster than five or more
! single ones, so the last sweep fills such a group up if it has the room.
subroutine adfor_pad_directions(ncolor, most, total)
  implicit none
  integer, intent(in) :: ncolor, most
  integer, intent(out) :: total
  integer, parameter :: group = 8, fewest = 5
  integer :: idle, last

  last = ncolor
  if (ncolor > most) last = mod(ncolor, most)
  idle = group - mod(last, group)
  total = ncolor
  if (idle <= group - fewest .and. last + idle <= most) total = ncolor + idle
end subroutine adfor_pad_directions

! Entry k of the Hessian is element PLACE(k) of the product with the direction of colour DIRECTION(k).
subroutine adfor_locate_hessian(routine, n, nnz, row, col, color, ncolor, place, direction)
  use adfor_recovery
  implicit none
  character(*), intent(in) :: routine
  integer, intent(in) :: n, nnz, row(nnz), col(nnz), color(n), ncolor
  integer, intent(out) :: place(nnz), direction(nnz)
  integer(int64), allocatable :: once(:), twice(:)
  integer :: first, i, j, k

  call check_range(routine, .true., n, n, nnz, row, col)
  call check_colors(routine, n, color, ncolor)
  allocate (once(n), twice(n))
  place = 0
  do first = 1, maxval(color), window
    once = 0
    twice = 0
    do k = 1, nnz
      i = row(k)
      j = col(k)
      call note(color(j) - first, once(i), twice(i))
      if (i /= j) call note(color(i) - first, once(j), twice(j))
    end do
    do k = 1, nnz
      i = row(k)
      j = col(k)
      if (is_alone(color(j) - first, twice(i))) then
        place(k) = i
        direction(k) = color(j)
      else if (is_alone(color(i) - first, twice(j))) then
        place(k) = j
        direction(k) = color(i)
      end if
    end do
  end do
  if (minval(place) > 0) return
  call check_pattern(routine, .true., n, n, nnz, row, col)
  k = minloc(place, 1)
  call fail(routine, 'the colouring is invalid: '//entry_text(k, row, col)//' cannot be told from others, as ' &
            //clash(.true., row(k), col(k), nnz, row, col, color))

contains

  logical function is_alone(bit, twice)
    integer, value :: bit
    integer(int64), value :: twice

    is_alone = bit >= 0 .and. bit < window
    if (is_alone) is_alone = .not. btest(twice, bit)
  end function

end subroutine adfor_locate_hessian

! Stops unless the pattern is a lower triangle of order N.
subroutine adfor_check_hessian_pattern(routine, n, nnz, row, col)
  use adfor_sparse
  implicit none
  character(*), intent(in) :: routine
  integer, intent(in) :: n, nnz, row(nnz), col(nnz)

  call check_pattern(routine, .true., n, n, nnz, row, col)
end subroutine adfor_check_hessian_pattern
