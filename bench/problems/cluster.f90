! A shaken cubic lattice, with no pair near the cut-off or the branch.
module problem
  implicit none
  integer, parameter :: n = 125, nx = 3*n, nf = 1

contains

  subroutine fill(x)
    double precision, intent(out) :: x(3, n)
    integer :: i
    do i = 1, n
      x(:, i) = mod((i - 1)/[1, 5, 25], 5) + 0.02d0*sin([1.1d0, 2.3d0, 3.7d0]*i)
    end do
  end subroutine

end module
