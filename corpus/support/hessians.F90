#include "prelude.h"

! For each problem, the largest difference from the Jacobian of grdfcn, over that Jacobian's largest entry.
program hessians
  use cases
  implicit none
  double precision, parameter :: tolerance = 1d-10
  double precision :: errors(3, 2)
  integer :: k, failed = 0

  print '(a7, 3a11)', 'problem', 'auto', 'statement', 'hesfcn'
  do k = 1, case_count, 2
    errors(:, 1) = differences(k)
    errors(:, 2) = differences(k + 1)
    print '(i7, 3es11.1)', problem, maxval(errors, dim=2)
    if (.not. all(errors <= tolerance)) failed = failed + 1
  end do
  print '(i0, a, i0, a)', case_count/2 - failed, ' of ', case_count/2, ' Hessians pass.'
  if (failed > 0) stop 1, quiet=.true.

contains

  function differences(k)
    integer, intent(in) :: k
    double precision :: differences(3), f
    double precision, allocatable :: grad(:), expected(:, :), found(:, :, :)
    integer :: i

    call set_up(k)
    allocate (grad(n), expected(n, n), found(n, n, 3))
    call grdfcn$jac(n, z, grad, problem, expected, n)
    call auto$hess(n, z, f, problem, grad, found(:, :, 1), n)
    call statement$hess(n, z, f, problem, grad, found(:, :, 2), n)
    call hesfcn(n, z, found(:, :, 3), n, problem)
    differences = [(maxval(abs(found(:, :, i) - expected))/maxval(abs(expected)), i=1, 3)]
    ! MAXVAL passes over NaN.
    where ([(any(found(:, :, i) /= found(:, :, i)), i=1, 3)] .or. any(expected /= expected)) differences = huge(f)
  end function

end program
