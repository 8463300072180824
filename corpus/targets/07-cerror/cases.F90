#define ORIGINAL call cerror(z(1), z(2))
#define ARGUMENTS ACTIVE(1), ACTIVE(2)

! The complex error function in each quadrant. The last two cases take the asymptotic series.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 6

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: re(*) = [0.7d0, -1.2d0, 0.1d0, -0.4d0, 6d0, -5.5d0]
    double precision, parameter :: im(*) = [0.4d0, 0.9d0, -2d0, -0.3d0, 5.5d0, 6d0]
    call lay_out(1, 1)
    z(1) = cmplx(re(k), im(k), kind(z))
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    complex(kind(z)) :: slope
    slope = 2*exp(-z(1)**2)/sqrt(acos(-1d0))
    jac(:, 1) = [real(slope), aimag(slope)]
    jac(:, 2) = [-aimag(slope), real(slope)]
  end subroutine

end module
