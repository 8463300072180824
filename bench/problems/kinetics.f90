! A mixture that varies from cell to cell.
module problem
  implicit none
  integer, parameter :: n = 300, nx = 7*n, nf = 7*n

contains

  subroutine fill(x)
    double precision, intent(out) :: x(7, n)
    integer :: i
    do i = 1, n
      x(:, i) = [1, 2, 1, 3, 2, 1, 6]*(0.5d0 + 0.1d0*sin([1, 2, 3, 4, 5, 6, 7]*0.01d0*i))
    end do
  end subroutine

end module
