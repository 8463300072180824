#include "prelude.h"

! Writes to oracle.dat the Jacobian of every case by central differences. Built in quadruple precision.
program differences
  use original
  use results
  implicit none
  double precision, allocatable :: x(:)
  double precision :: step
  integer :: k, j, unit

  unit = new_file('oracle.dat')
  do k = 1, case_count
    call set_up(k)
    x = x_of(z)
    do j = 1, size(x)
      step = 1d-12*merge(abs(x(j)), 1d0, x(j) /= 0)
      call put(unit, (y_moved_by(step) - y_moved_by(-step))/(2*step))
    end do
  end do

contains

  function y_moved_by(shift) result(y)
    double precision, intent(in) :: shift
    double precision, allocatable :: y(:)
    integer :: i
    call set_up(k)
    call set_x(z, x + [(merge(shift, 0d0, i == j), i=1, nx)])
    call call_original()
    y = y_of(z)
  end function

end program
