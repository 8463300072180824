! Hessians whose entries differ widely in size. Prints each entry that has lost too many digits.
program scaling
  implicit none
  REAL, parameter :: zero = 0, one = 1
  double precision, parameter :: eps = epsilon(one)
  integer :: k

  call check('large diagonal', [2d18, 2d0, 1d0, 0d0], 4*eps*2d9)
  call check('large diagonal, and a large entry', [2d18, 2d0, 0.7d9, 0d0], 4*eps*2d9)
  call check('large later diagonal', [-2d0, 2d18, 0.7d9, 0d0], 4*eps*2d9)
  call check('tiny diagonal', [2d0, 2d-18, 0.7d-9, 0d0], 4*eps*2d-9)
  call check('tiny diagonal, and a large entry', [2d0, 2d-18, 0.7d0, 0d0], 4*eps)
  call check('zero diagonal', [2d9, 0d0, 0.7d0, 0d0], 4*eps)
  call check('zero diagonal, and a small entry', [2d9, 0d0, 0.7d5, 0d0], 4*eps*1d5)
  call check('zero diagonals', [0d0, 0d0, 0.7d0, 0d0], 4*eps)
  call check('zero entry', [2d9, 0d0, 0d0, 0d0], 0d0)
  do k = 1, 200
    call check('diagonal of rounding noise', [1d0, 0d0, 0.7d0*0.8d0**k, 1 + sin(1d0*k)], 70*eps)
  end do
  if (eps < 1d-10) then
    call check('the 1 beside 2e18', [2d18, 2d0, 1d0, 0d0], 1d-6)
    call check('zero beside 2e40', [2d40, 0d0, 0.7d0, 0d0], 1d-6)
  end if
  print '(a)', 'done'

contains

  subroutine check(what, given, bound)
    character(*), intent(in) :: what
    double precision, intent(in) :: given(4), bound
    REAL :: x(2), c(4), f, grad(2), hess(2, 2), v(2, 3), hv(2, 3)
    integer :: calls

    x = [0.5, 0.25]
    c = real(given, kind(c))
    calls = 0
    call quad$hess(x, c(1), c(2), c(3), c(4), calls, f, grad, hess, 2)
    if (.not. abs(hess(1, 2) - c(3)) <= bound .or. hess(2, 1) /= hess(1, 2)) print *, what, given, hess
    v = reshape([zero, one/1024**3, one*1024**3, zero, zero, zero], [2, 3])
    call quad$hvp(x, c(1), c(2), c(3), c(4), calls, f, grad, 3, v, 2, hv, 2)
    if (.not. all(abs([hv(1, 1)/v(2, 1), hv(2, 2)/v(1, 2)] - c(3)) <= bound)) print *, what, ', times v', given, hv
    if (any(hv(:, 3) /= 0)) print *, what, ', times zero', hv(:, 3)
    if (calls /= 2) print *, what, ': calls', calls
  end subroutine

end program
