#define ORIGINAL call latitude(z(1), z(2))
#define ARGUMENTS ACTIVE(1), ACTIVE(2)

! A long field line, and a shorter one.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: points(*) = [300d0, 80d0]
    call read_field()
    call lay_out(1, 1)
    z(1) = points(k)
  end subroutine

end module
