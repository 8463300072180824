#define BEFORE_CALL power = z(1)
#define ORIGINAL call moment(z(2), ier)
#define MEMBERS IN_COMMON(1)
#define ARGUMENTS ACTIVE(2), ier, MEMBERS
#define AFTER_CALL if (ier /= 0) error stop 'dqagse failed'

! The powers below 1 make the quadrature bisect and extrapolate.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 3
  integer :: ier
  double precision :: power
  common /integrand/ power

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: powers(*) = [2.5d0, 0.5d0, -0.3d0]
    call lay_out(1, 1)
    z(1) = powers(k)
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    jac = -1/(z(1) + 1)**2
  end subroutine

end module
