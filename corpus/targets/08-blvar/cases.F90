#define BEFORE_CALL call load_station(z(1))
#define ORIGINAL call station()
#define MEMBERS IN_COMMON(1), IN_COMMON(2), IN_COMMON(3), IN_COMMON(4), IN_COMMON(5), IN_COMMON(6)
#define ARGUMENTS MEMBERS
#define AFTER_CALL call read_station(z(4), authors)

! An attached layer, one near separation and a separated one.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 3
  real :: authors(3, 3)

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    real, parameter :: speed(*) = [1.1, 0.9, 0.8], momentum(*) = [1e-3, 2e-3, 3e-3], shape(*) = [1.5, 2.6, 4.5]
    call lay_out(3, 3)
    z(:3) = [speed(k), momentum(k), shape(k)*momentum(k)]
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    BEFORE_CALL
    ORIGINAL
    AFTER_CALL
    jac = authors
  end subroutine

end module
