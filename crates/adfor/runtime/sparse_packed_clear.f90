! Sets the values of a packed derivative that has just been stored to zero, and keeps its indices. A weight of zero
! would not do that for a value that is infinite.
subroutine adfor_packed_clear(stored)
  use adfor_packed
  implicit none
  real(real64), intent(in) :: stored
  type(vector) :: shared
  integer :: v

  v = number_of(stored, s%last)
  if (v <= s%n) return
  if (s%vectors(v)%sharer /= v) then
    shared = s%vectors(v)
    call make_room(v, shared%length)
    s%index(s%vectors(v)%offset + 1:s%vectors(v)%offset + shared%length) = &
      s%index(shared%offset + 1:shared%offset + shared%length)
  end if
  associate (offset => s%vectors(v)%offset, length => s%vectors(v)%length)
    s%value(offset + 1:offset + merge(s%n, length, length == full)) = 0
  end associate
end subroutine adfor_packed_clear
