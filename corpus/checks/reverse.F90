! The dot-product test: the adjoint for weights w must be w times the forward mode's Jacobian, entry by entry.
! options: --mode reverse

#define ACTIVE(i) z(i), a_z(i)
#define IN_COMMON(i) a_z(i)
#include "prelude.h"

program reverse
  use cases
  use results
  implicit none
  SCALAR, allocatable :: a_z(:)
  double precision, allocatable :: jac(:, :), y(:), w(:)
  integer :: k, i, value_file, forward_file

  value_file = old_file('values.dat')
  forward_file = old_file('forward.dat')
  do k = 1, case_count
    call set_up(k)
    y = get(value_file, ny)
    jac = reshape(get(forward_file, ny*nx), [ny, nx])
    ! Each dependent gets a say, whatever its scale.
    w = [((1 + 0.5d0*sin(1d0*i))/max(maxval(abs(jac(i, :))), 1d-20), i=1, ny)]
    a_z = [(0, i=1, size(z))]
    call set_y(a_z, w)
    w = y_of(a_z)
    BEFORE_CALL
    call derivative(ARGUMENTS)
    AFTER_CALL
    call judge('value', k, y_of(z), y)
    call judge('adjoint', k, x_of(a_z), matmul(w, jac))
  end do
  call print_worst()
end program
