! Density, momentum and energy of a smooth subsonic flow.
module problem
  implicit none
  integer, parameter :: n = 2000, nx = 3*(n + 1), nf = 3*n

contains

  subroutine fill(x)
    double precision, intent(out) :: x(3, n + 1)
    double precision :: density, speed, pressure
    integer :: i
    do i = 1, n + 1
      density = 1 + 0.3d0*sin(0.011d0*i)
      speed = 0.4d0 + 0.3d0*cos(0.007d0*i)
      pressure = 1 + 0.2d0*sin(0.017d0*i)
      x(:, i) = [density, density*speed, pressure/0.4d0 + density*speed**2/2]
    end do
  end subroutine

end module
