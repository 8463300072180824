#include "prelude.h"

! Writes to oracle.dat the Jacobian of every case, from the formula or the authors' routine that the target gives.
program formula
  use original
  use results
  implicit none
  double precision, allocatable :: jac(:, :)
  integer :: k, unit

  unit = new_file('oracle.dat')
  do k = 1, case_count
    call set_up(k)
    jac = spread(spread(0d0, 1, ny), 2, nx)
    call oracle(jac)
    call put(unit, [jac])
  end do
end program
