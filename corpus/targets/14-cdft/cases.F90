#define ORIGINAL call cdft(which, z(1), z(2), z(3), freedom, status, bound)
#define ARGUMENTS which, ACTIVE(1), ACTIVE(2), ACTIVE(3), freedom, status, bound
#define AFTER_CALL if (status /= 0) error stop 'cdft failed'

! Quantiles of Student's t distribution, in both tails.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 3
  integer :: which = 2, status
  double precision :: freedom, bound

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: p(*) = [0.3d0, 0.9d0, 0.02d0], degrees(*) = [5d0, 3d0, 12d0]
    freedom = degrees(k)
    call lay_out(2, 1)
    z(:2) = [p(k), 1 - p(k)]
  end subroutine

  ! The routine inverts the smaller of the two tails, and the other has no effect.
  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    double precision :: density
    ORIGINAL
    density = gamma((freedom + 1)/2)/(sqrt(freedom*acos(-1d0))*gamma(freedom/2)) &
              *(1 + z(3)**2/freedom)**(-(freedom + 1)/2)
    if (z(1) <= z(2)) then
      jac(1, 1) = 1/density
    else
      jac(1, 2) = -1/density
    end if
  end subroutine

end module
