#define ORIGINAL call splev(knots, n, coefficients, degree, z(1), z(m + 1), m, extrapolate, ier)
#define ARGUMENTS knots, n, coefficients, degree, ACTIVE(1), ACTIVE(m + 1), m, extrapolate, ier
#define AFTER_CALL if (ier /= 0) error stop 'splev failed'

! Splines of degree 1 to 5. The points are out of order, so the search runs both ways, and two lie outside.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 5, m = 7
  integer :: n, degree, ier, extrapolate = 0
  double precision, allocatable :: knots(:), coefficients(:)

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    integer :: i
    degree = k
    knots = [(0d0, i=0, degree), 0.15d0, 0.4d0, 0.55d0, 0.8d0, (1d0, i=0, degree)]
    n = size(knots)
    coefficients = [(sin(1.3d0*i), i=1, n)]
    call lay_out(m, m)
    z(:m) = [0.9d0, 0.05d0, 0.47d0, 1.04d0, 0.3d0, -0.03d0, 0.66d0]
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    double precision :: work(n)
    integer :: i
    do i = 1, m
      call splder(knots, n, coefficients, degree, 1, z(i), jac(i, i), 1, extrapolate, work, ier)
    end do
  end subroutine

end module
