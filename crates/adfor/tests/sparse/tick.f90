! A count that no driver sees or restores.
module clock
  implicit none
  integer :: ticks = 0
end module

subroutine tick()
  use clock
  implicit none

  ticks = ticks + 1
end subroutine
