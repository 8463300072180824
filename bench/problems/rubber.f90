! A strip that is stretched and bent.
module problem
  implicit none
  integer, parameter :: n = 2000, nx = 2*n, nf = 1

contains

  subroutine fill(x)
    double precision, intent(out) :: x(2, n)
    integer :: i
    do i = 1, n
      x(:, i) = [0.6d0*(i - n/2) + 0.1d0*sin(0.1d0*i), mod(i, 2) + 0.5d0*cos(0.05d0*i)]
    end do
  end subroutine

end module
