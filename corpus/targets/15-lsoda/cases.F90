#define BEFORE_CALL decay_rate = z(1)
#define ORIGINAL call decay(z(2), jacobian_kind, state, method)
#define MEMBERS IN_COMMON(1)
#define ARGUMENTS ACTIVE(2), jacobian_kind, state, method, MEMBERS
#define AFTER_CALL if (state /= 2 .or. method /= 2) error stop 'lsoda failed, or stayed with Adams'

! Case 1 gives the solver its Jacobian; in case 2 it takes differences.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2
  integer :: jacobian_kind, state, method
  double precision :: decay_rate
  common /rate/ decay_rate

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: rates(*) = [0.7d0, 1.3d0]
    jacobian_kind = k
    call lay_out(1, 2)
    z(1) = rates(k)
  end subroutine

  ! y1 = exp(-2k), and y2 = k y1/(1e4 - k) once the fast term has died out.
  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    associate (k => z(1))
      jac(:, 1) = exp(-2*k)*[-2d0, 1d4/(1d4 - k)**2 - 2*k/(1d4 - k)]
    end associate
  end subroutine

end module
