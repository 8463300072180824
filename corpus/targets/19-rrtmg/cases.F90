#define ORIGINAL call outgoing(z(1), z(2))
#define ARGUMENTS ACTIVE(1), ACTIVE(2)

! A mild surface, and a cold one.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: points(*) = [288.3d0, 271.6d0]
    logical, save :: has_tables = .false.
    if (.not. has_tables) call fill_tables()
    has_tables = .true.
    call lay_out(1, 1)
    z(1) = points(k)
  end subroutine

end module
