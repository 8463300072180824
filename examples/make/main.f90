program main
  implicit none
  double precision :: force, jac(1, 2)

  call drag_jac(2d0, 10d0, force, jac, 1)
  print '(a, f7.2, a, 2f7.2)', 'force', force, ', by area and speed', jac
end program main
