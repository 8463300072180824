#define ORIGINAL call gws5(day, seconds, z(1), latitude, -70., 16., 150., 140., ap, z(2))
#define ARGUMENTS day, seconds, ACTIVE(1), latitude, -70., 16., 150., 140., ap, ACTIVE(2)

! Winds in each layer of the model. Two cases in a row share a place and time, so saved terms are both reused and renewed.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 6
  integer :: day
  real :: latitude, seconds = 29000, ap(2) = [4, 12]

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    real, parameter :: altitudes(*) = [250., 160., 110., 95., 64., 20.]
    day = 90100 + 40*((k + 1)/2)
    latitude = 85 - 35*((k + 1)/2)
    call lay_out(1, 2)
    z(1) = altitudes(k)
  end subroutine

end module
