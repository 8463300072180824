! First derivatives in the default scheme.
! options: --mode forward
! counts: 1 2 4 8 12 16
module variant
  use workbench
  implicit none
  integer :: p
  double precision, pointer, contiguous :: y(:), g_x(:, :), g_y(:, :)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    p = count
    y => vector(nf)
    g_x => directions(p)
    g_y => matrix(p, nf)
  end subroutine

  subroutine run()
    call derivative(p, n, x, g_x, p, y, g_y, p)
  end subroutine

  subroutine check()
    integer :: d
    call expect_values(y)
    do d = 1, p
      call expect('first derivatives', g_y(d, :), slope(g_x(d, :)), 1d-6)
    end do
  end subroutine

end module
