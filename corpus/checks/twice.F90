! Compares the second derivatives that the check `second` has left with the forward mode of the forward mode.
! options: --width 1
! again

#define ACTIVE(i) z(i), outer(i), 1, inner(i), both(i), 1, 1
#define IN_COMMON(i) inner(i), both(i), 1, 1
#include "prelude.h"

program twice
  use cases
  use results
  implicit none
  integer, parameter :: p = 3
  double precision, allocatable :: curvature(:, :)
  SCALAR, allocatable :: outer(:), inner(:), both(:)
  integer :: k, d, second_file

  second_file = old_file('second.dat')
  do k = 1, case_count
    call set_up(k)
    allocate (curvature(ny, p))
    do d = 1, p
      call set_up(k)
      both = 0*z
      inner = both
      call set_x(inner, direction(d))
      outer = inner
      BEFORE_CALL
      call derivative(1, 1, ARGUMENTS &
#ifdef MEMBERS
#undef IN_COMMON
#define IN_COMMON(i) outer(i), 1
                      , MEMBERS &
#endif
                      )
      AFTER_CALL
      curvature(:, d) = y_of(both)
    end do
    call judge('second derivative', k, get(second_file, ny*p), [curvature])
    deallocate (curvature)
  end do
  call print_worst()
end program
