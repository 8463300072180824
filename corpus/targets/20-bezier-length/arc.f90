! The length of a cubic curve whose second control point has the height p.
subroutine arc(p, f)
  use curve, only: compute_length
  implicit none
  double precision :: p, f, controls(2, 4)
  integer :: status
  controls(1, :) = [0d0, 1d0, 2d0, 3.5d0]
  controls(2, :) = [0d0, p, -1d0, 0d0]
  call compute_length(4, 2, controls, f, status)
  if (status /= 0) error stop 'compute_length failed'
end subroutine
