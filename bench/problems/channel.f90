! Waves on a stream.
module problem
  implicit none
  integer, parameter :: n = 400, nx = 2*n, nf = 2*n

contains

  subroutine fill(x)
    double precision, intent(out) :: x(2, n)
    integer :: i
    do i = 1, n
      x(:, i) = [2 + 0.3d0*sin(0.05d0*i), 1.5d0 + 0.4d0*cos(0.03d0*i)]
    end do
  end subroutine

end module
