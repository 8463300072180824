! The adjoint drivers of teams.f, on threads, against serial forward mode.
program main
  implicit none
  double precision :: x(3) = [0.7d0, 1.3d0, 0.4d0], w(3) = [1, -2, 3], v(3) = [2, 1, -1]
  double precision :: f(3), grad(3), jac(3, 3, 2), hv(3, 2)
  integer :: round

  call forth_jac(x, f, jac(:, :, 1), 3)
  call forth_hvp(x, f, w, grad, 1, v, 3, hv(:, 1), 3)
  do round = 1, 2
    call back_jac(x, f, jac(:, :, 2), 3)
    call back_hvp(x, f, w, grad, 1, v, 3, hv(:, 2), 3)
    if (.not. all(abs([jac(:, :, 2) - jac(:, :, 1), hv(:, 2) - hv(:, 1)]) < 1d-11)) print *, jac, hv
  end do
  print '(a)', 'right'
end program
