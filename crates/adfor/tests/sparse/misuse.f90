! Reads the name of a routine and its input, for a problem with 3 unknowns, and calls it.
program misuse
  implicit none
  character(16) :: routine
  integer :: nnz, row(9), col(9), color(3), ncolor, k, m, n, info
  double precision :: x(3), f(3), grad(3), val(9)
  logical :: symmetric

  read *, routine, nnz, (row(k), col(k), k=1, nnz), ncolor, color
  x = 1
  select case (routine)
  case ('jacobian')
    call adfor_color_jacobian(3, 3, nnz, row, col, color, ncolor)
  case ('hessian')
    call adfor_color_hessian(3, nnz, row, col, color, ncolor)
  case ('spjac')
    call chain$spjac(3, x, f, nnz, row, col, color, ncolor, val)
  case ('again')
    call chain$spjac(3, x, f, nnz, row, col, [1, 2, 3], ncolor, val)
    call chain$spjac(3, x, f, nnz, row, col, color, ncolor, val)
  case ('sphess')
    call chain$sphess(3, x, f, x, grad, nnz, row, col, color, ncolor, val)
  case ('read')
    call adfor_read_matrix('a.mtx', 9, symmetric, m, n, nnz, row, col, val, info)
    if (info /= 0) stop 1
  end select
end program
