#define BEFORE_CALL radius_squared = z(1)
#define ORIGINAL call crossing(z(2), work, size(work), info)
#define MEMBERS IN_COMMON(1)
#define ARGUMENTS ACTIVE(2), work, size(work), info, MEMBERS
#define AFTER_CALL if (info /= 1) error stop 'hybrd1 failed'

module cases
  use point
  implicit none
  integer, parameter :: case_count = 2
  integer :: info
  double precision :: work(19), radius_squared
  common /circle/ radius_squared

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: squares(*) = [2d0, 3.5d0]
    call lay_out(1, 2)
    z(1) = squares(k)
  end subroutine

  ! y + y**2 = p and x = sqrt(y). At p = 2 the derivatives are 1/6 and 1/3.
  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    double precision :: y
    y = (sqrt(1 + 4*z(1)) - 1)/2
    jac(:, 1) = [1/(2*sqrt(y)), 1d0]/(1 + 2*y)
  end subroutine

end module
