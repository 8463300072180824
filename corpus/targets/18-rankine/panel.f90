! The potential of the unit square at a point that moves along a line.
subroutine panel(p, f)
  use green_rankine, only: integral_of_rankine
  implicit none
  double precision :: p, f, corners(4, 3), gradient(3)
  corners(:, 1) = [0, 0, 1, 1]
  corners(:, 2) = [0, 1, 1, 0]
  corners(:, 3) = 0
  call integral_of_rankine([0.2d0 + p, 0.1d0 + 2*p, 0.4d0 + 3*p], corners, [0.5d0, 0.5d0, 0d0], [0d0, 0d0, -1d0], 1d0, &
                           sqrt(0.5d0), .true., f, gradient)
  f = f + gradient(3)/8
end subroutine
