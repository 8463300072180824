! Sets the values of a packed derivative that has just been stored to zero, and keeps its indices. A weight of zero
! would not do that for a value that is infinite.
subroutine adfor_packed_clear(stored)
  use adfor_packed
  implicit none
  real(real64), intent(in) :: stored
  integer :: v

  v = number_of(stored, s%last)
  if (v <= s%n) return
  associate (offset => s%vectors(v)%offset, length => s%vectors(v)%length)
    s%value(offset + 1:offset + merge(s%n, length, length == full)) = 0
  end associate
end subroutine adfor_packed_clear
