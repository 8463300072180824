! The gradient of a sum is dense, but the Jacobian of its terms is sparse. Its column sums are the gradient, which so
! takes two directions and no tape, whatever n is.
program gradient
  implicit none
  integer, parameter :: n = 100000, maxnz = 2*n
  double precision, save :: x(n), e(n - 1), val(maxnz), grad(n), exact(n)
  integer, save :: row(maxnz), col(maxnz), color(n)
  integer :: nnz, ncolor, info, k

  do k = 1, n
    x(k) = cos(0.1d0*k)
  end do
  call terms$jacpat(n, x, e, maxnz, nnz, row, col, info)
  if (info /= 0) error stop 'maxnz is too small'
  call adfor_color_jacobian(n - 1, n, nnz, row, col, color, ncolor)
  print '(3(a, i0))', 'unknowns ', n, ', nonzeros ', nnz, ', colours ', ncolor

  call terms$spjac(n, x, e, nnz, row, col, color, ncolor, val)
  grad = 0
  do k = 1, nnz
    grad(col(k)) = grad(col(k)) + val(k)
  end do

  associate (a => x(:n - 1), b => x(2:))
    exact = [-400*a*(b - a**2) - 2*(1 - a), 0d0] + [0d0, 200*(b - a**2)]
  end associate
  print '(a, es8.1)', 'largest difference from the formula:', maxval(abs(grad - exact))
  if (.not. all(abs(grad - exact) < 1d-11)) error stop 'wrong gradient'
end program
