#define ORIGINAL call arc(z(1), z(2))
#define ARGUMENTS ACTIVE(1), ACTIVE(2)

! A gentle curve, and one that makes the quadrature bisect.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    double precision, parameter :: points(*) = [1.2d0, 6.5d0]
    call lay_out(1, 1)
    z(1) = points(k)
  end subroutine

  ! The derivative of the speed by p, integrated with Simpson's rule.
  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    integer, parameter :: steps = 20000
    double precision :: t, across, up, by_p
    integer :: i
    jac = 0
    do i = 0, steps
      t = dble(i)/steps
      across = 3*((1 - t)**2 + 2*t*(1 - t) + 1.5d0*t**2)
      by_p = 3*((1 - t)**2 - 2*t*(1 - t))
      up = z(1)*by_p + 3*(t**2 - 2*t*(1 - t))
      jac = jac + merge(1, 2 + 2*mod(i, 2), i == 0 .or. i == steps)*up*by_p/hypot(across, up)/(3*steps)
    end do
  end subroutine

end module
