! Each loop of shapes.f, in reverse and forward.
program shapes
  implicit none
  double precision :: f, slope, gradient, weight
  integer :: k

  do k = 1, 8
    call g_top(1, k, 400000, 3, 0.7d0, 1d0, 1, f, slope, 1)
    gradient = 0
    weight = 1
    call a_top(k, 400000, 3, 0.7d0, gradient, f, weight)
    if (.not. abs(gradient - slope) < 1d-13) print *, 'loop', k, 'gives', gradient, 'for', slope
  end do
  print '(a)', 'right'
end program
