! Times the forward mode along up to 16 independents: the geometric mean, over the cases, of its CPU
! time in plain evaluations. Each case's derivatives are checked first.
! options: --mode forward

#define ACTIVE(i) z(i), g_z(1, i), ld
#define IN_COMMON(i) g_z(1, i), ld
#include "prelude.h"

program timed_forward
  use, intrinsic :: iso_c_binding, only: c_long
  use cases
  use original
  use results
  implicit none
  integer, parameter :: ld = 16, rounds = 20, sample_microseconds = 500
  SCALAR, allocatable :: g_z(:, :)
  double precision, allocatable :: jac(:)
  double precision :: logs
  integer :: k, p, d, i, oracle_file

  interface
    integer(c_long) function clock() bind(c)
      import
    end function
  end interface

  oracle_file = old_file('oracle.dat')
  logs = 0
  do k = 1, case_count
    call set_up(k)
    p = min(nx, ld)
    allocate (g_z(ld, size(z)))
    g_z = 0
    do d = 1, p
      call set_x(g_z(d, :), [(merge(1d0, 0d0, i == d), i=1, nx)])
    end do
    call sweep()
    jac = get(oracle_file, nx*ny)
    call judge('Jacobian', k, [(y_of(g_z(d, :)), d=1, p)], jac(:p*ny))
    logs = logs + log(best_time(sweep)/best_time(call_original))
    deallocate (g_z)
  end do
  print '(f0.1)', exp(logs/case_count)

contains

  subroutine sweep()
    BEFORE_CALL
    call derivative(p, ARGUMENTS)
    AFTER_CALL
  end subroutine

  double precision function best_time(work)
    procedure(call_original) :: work
    integer(c_long) :: start, elapsed
    integer :: calls, round, i
    best_time = huge(1d0)
    calls = 1
    round = 0
    do while (round < rounds)
      start = clock()
      do i = 1, calls
        call work()
      end do
      elapsed = clock() - start
      if (round == 0 .and. elapsed < sample_microseconds) then
        calls = 2*calls
      else
        round = round + 1
        best_time = min(best_time, dble(elapsed)/calls)
      end if
    end do
  end function

end program
