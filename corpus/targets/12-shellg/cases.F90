#define ORIGINAL call shellg(latitude, longitude, z(1), dipole, z(2), code, field)
#define ARGUMENTS latitude, longitude, ACTIVE(1), dipole, ACTIVE(2), code, field

! McIlwain's L, found by tracing a field line from low, middle and high latitudes.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 4
  integer :: code
  real :: latitude, longitude, dipole, field

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    real, parameter :: latitudes(*) = [10., -30., 45., 60.], longitudes(*) = [100., -45., 10., 150.]
    real, parameter :: altitudes(*) = [2000., 500., 800., 1200.]
    call initize()
    call feldcof(2012.5, dipole)
    latitude = latitudes(k)
    longitude = longitudes(k)
    call lay_out(1, 1)
    z(1) = altitudes(k)
  end subroutine

end module
