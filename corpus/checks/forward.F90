! Compares the forward mode's values with the original's, and its Jacobian with the oracle's.
! Leaves that Jacobian in forward.dat, for the checks of other modes.
! options: --mode forward

#define ACTIVE(i) z(i), g_z(1, i), ld
#define IN_COMMON(i) g_z(1, i), ld
#include "prelude.h"

program forward
  use, intrinsic :: ieee_arithmetic
  use cases
  use results
  implicit none
  integer, parameter :: width = 13, ld = width + 2
  double precision, allocatable :: jac(:, :), y(:)
  integer :: k, first, value_file, oracle_file, output

  value_file = old_file('values.dat')
  oracle_file = old_file('oracle.dat')
  output = new_file('forward.dat')
  do k = 1, case_count
    call set_up(k)
    y = get(value_file, ny)
    allocate (jac(ny, nx))
    do first = 1, size(jac, 2), width
      call set_up(k)
      call sweep(jac(:, first:min(first + width - 1, nx)))
      call judge('value', k, y_of(z), y)
    end do
    call judge('Jacobian', k, [jac], get(oracle_file, size(jac)))
    call put(output, [jac])
    deallocate (jac)
  end do
  call print_worst()

contains

  ! All but the seeds is NaN, which shows any use of a derivative that the caller need not set.
  subroutine sweep(columns)
    double precision, intent(out) :: columns(:, :)
    SCALAR, allocatable :: g_z(:, :)
    integer :: p, d, i

    p = size(columns, 2)
    allocate (g_z(ld, size(z)))
    g_z = ieee_value(0d0, ieee_quiet_nan)
    do d = 1, p
      call set_x(g_z(d, :), [(merge(1d0, 0d0, i == first + d - 1), i=1, nx)])
    end do
    BEFORE_CALL
    call derivative(p, ARGUMENTS)
    AFTER_CALL
    do d = 1, p
      columns(:, d) = y_of(g_z(d, :))
    end do
  end subroutine

end program
