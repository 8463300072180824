#include "prelude.h"

! Writes the dependents of every case to values.dat.
program values
  use original
  use results
  implicit none
  integer :: k, unit

  unit = new_file('values.dat')
  do k = 1, case_count
    call set_up(k)
    call call_original()
    call put(unit, y_of(z))
  end do
end program
