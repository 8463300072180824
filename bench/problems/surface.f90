! A rippled membrane that meets the boundary at height 1/2.
module problem
  implicit none
  integer, parameter :: n = 100, nx = n*n, nf = 1

contains

  subroutine fill(x)
    double precision, intent(out) :: x(n, n)
    double precision, parameter :: angle = acos(-1d0)/(n + 1)
    integer :: i, j
    do concurrent(i=1:n, j=1:n)
      x(i, j) = 0.5d0 + 0.3d0*sin(2*angle*i)*sin(3*angle*j)
    end do
  end subroutine

end module
