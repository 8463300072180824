! Newton's method on a boundary-value problem. The pattern and its colours are found once.
program newton
  implicit none
  integer, parameter :: n = 999, maxnz = 3*n
  ! The root of theta = sqrt(2) cosh(theta/4), which gives the exact solution.
  double precision, parameter :: theta = 1.5171645990507543d0, middle = 2*log(cosh(theta/4))
  double precision :: u(n), r(n), val(maxnz)
  integer :: row(maxnz), col(maxnz), color(n), nnz, ncolor, info, step

  u = 0
  call resid$jacpat(n, u, r, maxnz, nnz, row, col, info)
  if (info /= 0) error stop 'maxnz is too small'
  call adfor_color_jacobian(n, n, nnz, row, col, color, ncolor)
  print '(3(a, i0))', 'unknowns ', n, ', nonzeros ', nnz, ', colours ', ncolor

  do step = 1, 4
    call resid$spjac(n, u, r, nnz, row, col, color, ncolor, val)
    call solve_shifted(0d0, n, nnz, row, col, val, r)
    u = u + r
    print '(a, i0, a, es8.1)', 'step ', step, ': change', maxval(abs(r))
  end do
  print '(2(a, f9.7))', 'u(1/2) = ', u((n + 1)/2), ', exact ', middle
  if (.not. (maxval(abs(r)) < 1d-11 .and. abs(u((n + 1)/2) - middle) < 1d-7)) error stop 'no convergence'
end program
