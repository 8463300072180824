#define ORIGINAL call cft(z(1), z(2), z(3), z(4), cf_hk, cf_rt, cf_msq)
#define ARGUMENTS ACTIVE(1), ACTIVE(2), ACTIVE(3), ACTIVE(4), cf_hk, cf_rt, cf_msq

! Turbulent skin friction. The author's derivatives ignore the routine's two limiters, so no case reaches them.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 3
  real :: cf_hk, cf_rt, cf_msq

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    real, parameter :: hk(*) = [1.4, 2.5, 3.25], rt(*) = [2000., 500., 12000.], msq(*) = [0.09, 0.3, 0.5]
    real :: others(9), cffac
    common /blpar/ others, cffac
    cffac = 1
    call lay_out(3, 1)
    z(:3) = [hk(k), rt(k), msq(k)]
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    ORIGINAL
    jac(1, :) = [cf_hk, cf_rt, cf_msq]
  end subroutine

end module
