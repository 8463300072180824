! Second-order series in the default scheme. Ten of them give the Hessian in four directions.
! options: --order 2
! counts: 1 8 10 16
module variant
  use workbench
  implicit none
  integer :: p
  double precision, pointer, contiguous :: y(:), g_x(:, :), h_x(:, :), g_y(:, :), h_y(:, :)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    p = count
    y => vector(nf)
    g_x => directions(p)
    h_x => matrix(p, nx)
    g_y => matrix(p, nf)
    h_y => matrix(p, nf)
  end subroutine

  subroutine run()
    call derivative(p, n, x, g_x, h_x, p, y, g_y, h_y, p)
  end subroutine

  subroutine check()
    integer :: d
    call expect_values(y)
    do d = 1, p
      call expect('first derivatives', g_y(d, :), slope(g_x(d, :)), 1d-6)
      call expect('second derivatives', h_y(d, :), curvature(g_x(d, :)), 1d-5)
    end do
  end subroutine

end module
