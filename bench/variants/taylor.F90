! Taylor coefficients along one direction. The count is the degree.
! options: --mode taylor --order 32 --width 1
! counts: 4 8 16 32
#ifndef ORDER
#define ORDER 32
#endif
module variant
  use workbench
  implicit none
  integer :: d
  double precision, pointer, contiguous :: y(:), t_x(:, :), t_y(:, :)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    d = count
    y => vector(nf)
    t_x => matrix(ORDER, nx)
    t_y => matrix(ORDER, nf)
    t_x(1:1, :) = directions(1)
  end subroutine

  subroutine run()
    call derivative(1, d, n, x, t_x, 1, y, t_y, 1)
  end subroutine

  subroutine check()
    call expect_values(y)
    call expect('first coefficients', t_y(1, :), slope(t_x(1, :)), 1d-6)
    call expect('second coefficients', t_y(2, :), curvature(t_x(1, :))/2, 1d-3)
  end subroutine

end module
