! A bump that is near the solution.
module problem
  implicit none
  integer, parameter :: n = 100, nx = n*n, nf = n*n

contains

  subroutine fill(x)
    double precision, intent(out) :: x(n, n)
    double precision, parameter :: angle = acos(-1d0)/(n + 1)
    integer :: i, j
    do concurrent(i=1:n, j=1:n)
      x(i, j) = 0.8d0*sin(angle*i)*sin(angle*j)
    end do
  end subroutine

end module
