! The forward mode of the forward mode: the whole Hessian in this many directions.
! options: --mode forward
! again: --dep g$f
! counts: 1 4
module variant
  use workbench
  implicit none
  integer :: p
  double precision, pointer, contiguous :: y(:), g_x(:, :), g_y(:, :), g_g_y(:, :)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    p = count
    y => vector(nf)
    g_x => directions(p)
    g_y => matrix(p, nf)
    g_g_y => matrix(p*p, nf)
  end subroutine

  subroutine run()
    call derivative(p, p, n, x, g_x, p, g_x, p, y, g_y, g_g_y, p, p)
  end subroutine

  subroutine check()
    integer :: d, e
    call expect_values(y)
    do d = 1, p
      call expect('first derivatives', g_y(d, :), slope(g_x(d, :)), 1d-6)
      do e = 1, p
        associate (u => g_x(d, :)/2, v => g_x(e, :)/2)
          call expect('second derivatives', g_g_y(e + p*(d - 1), :) + curvature(u - v), curvature(u + v), 1d-5)
        end associate
      end do
    end do
  end subroutine

end module
