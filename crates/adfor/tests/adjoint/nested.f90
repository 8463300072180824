! The Jacobian of reverse mode, which reads its tape once for each row, against that of forward mode.
program nested
  implicit none
  double precision :: x(2) = [0.7d0, 1.3d0], f(2), wanted(2, 2), found(2, 2)

  call forth_jac(x, f, wanted, 2)
  call back_jac(x, f, found, 2)
  if (.not. all(abs(found - wanted) < 1d-10)) print *, found, 'for', wanted
  print '(a)', 'right'
end program

subroutine a_inner(x, x_adjoint, f, f_adjoint)
  implicit none
  double precision :: x, x_adjoint, f, f_adjoint, slope

  call slope_jac(x, f, slope, 1)
  x_adjoint = x_adjoint + slope*f_adjoint
  f_adjoint = 0
end subroutine

subroutine aside
  implicit none
  double precision :: f, slope

  call slope_jac(0.5d0, f, slope, 1)
end subroutine
