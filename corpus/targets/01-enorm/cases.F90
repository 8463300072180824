#define ORIGINAL z(n + 1) = enorm(n, z)
#define ARGUMENTS n, ACTIVE(1), ACTIVE(n + 1)

! The norm sums small, middling and large components apart. The cases reach each sum, and mixtures.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 6, n = 6
  double precision, external :: enorm

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: odd(*) = [1d0, 1d-30, 1d25, 1d-20, 1d18, 0d0]
    double precision, parameter :: even(*) = [1d0, 1d-30, 1d25, 1d-19, 1d19, 1d0]
    call lay_out(n, 1)
    z(1:n:2) = odd(k)*[0.3d0, -1.7d0, 0.9d0]
    z(2:n:2) = even(k)*[2.1d0, -0.6d0, 1.2d0]
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    jac(1, :) = z(:n)/sqrt(sum(z(:n)**2))
  end subroutine

end module
