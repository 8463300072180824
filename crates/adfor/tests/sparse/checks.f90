! What the test programs share.
module checks
  implicit none

  integer(8), private :: state = 1

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what

    if (holds) return
    print '(2a)', 'not true: ', what
    stop 1
  end subroutine

  ! From 1 to n, and the same in every run.
  integer function roll(n)
    integer, intent(in) :: n

    state = mod(state*48271, 2147483647_8)
    roll = int(mod(state/7, int(n, 8))) + 1
  end function

  ! The true places of a mask, by rows.
  subroutine coordinates(mask, row, col)
    logical, intent(in) :: mask(:, :)
    integer, allocatable, intent(out) :: row(:), col(:)
    integer :: i, j

    row = pack(spread([(i, i=1, size(mask, 1))], 1, size(mask, 2)), transpose(mask))
    col = pack(spread([(j, j=1, size(mask, 2))], 2, size(mask, 1)), transpose(mask))
  end subroutine

  function lower(mask)
    logical, intent(in) :: mask(:, :)
    logical :: lower(size(mask, 1), size(mask, 2))
    integer :: j

    lower = mask
    do j = 2, size(mask, 2)
      lower(:j - 1, j) = .false.
    end do
  end function

end module
