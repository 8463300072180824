! Compares the values of second-order code with the original's, and its first derivatives with the oracle's.
! Leaves the second derivatives in second.dat, for the check `twice`.
! options: --order 2

#define ACTIVE(i) z(i), g_z(1, i), h_z(1, i), ld
#define IN_COMMON(i) g_z(1, i), h_z(1, i), ld
#include "prelude.h"

program second
  use, intrinsic :: ieee_arithmetic
  use cases
  use results
  implicit none
  integer, parameter :: p = 3, ld = p + 2
  double precision, allocatable :: v(:, :), jac(:, :)
  SCALAR, allocatable :: g_z(:, :), h_z(:, :)
  integer :: k, d, value_file, oracle_file, output

  value_file = old_file('values.dat')
  oracle_file = old_file('oracle.dat')
  output = new_file('second.dat')
  do k = 1, case_count
    call set_up(k)
    v = reshape([(direction(d), d=1, p)], [nx, p])
    allocate (g_z(ld, size(z)), h_z(ld, size(z)))
    g_z = ieee_value(0d0, ieee_quiet_nan)
    h_z = g_z
    do d = 1, p
      call set_x(g_z(d, :), v(:, d))
      call set_x(h_z(d, :), 0*v(:, d))
    end do
    BEFORE_CALL
    call derivative(p, ARGUMENTS)
    AFTER_CALL
    call judge('value', k, y_of(z), get(value_file, ny))
    jac = reshape(get(oracle_file, ny*nx), [ny, nx])
    call judge('first derivative', k, [(y_of(g_z(d, :)), d=1, p)], [matmul(jac, v)])
    call put(output, [(y_of(h_z(d, :)), d=1, p)])
    deallocate (g_z, h_z)
  end do
  call print_worst()
end program
