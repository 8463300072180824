! The adjoint of a Taylor sweep along one direction. The count is the degree.
! options: --mode taylor-reverse --order 32 --width 1
! counts: 4 8 16
module variant
  use workbench
  implicit none
  integer, parameter :: room = 32
  integer :: d
  double precision, pointer, contiguous :: y(:), a_x(:), a_y(:), weights(:), t_x(:, :), t_y(:, :), a_t_x(:, :), a_t_y(:, :)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    integer :: i
    d = count
    y => vector(nf)
    a_x => vector(nx)
    a_y => vector(nf)
    weights => vector(nf)
    weights = [(1 + 0.5d0*sin(1d0*i), i=1, nf)]
    t_x => matrix(room, nx)
    t_y => matrix(room, nf)
    a_t_x => matrix(room, nx)
    a_t_y => matrix(room, nf)
    t_x(1:1, :) = directions(1)
  end subroutine

  ! Each call pays to set the weights, which the adjoint overwrites. The sums may grow.
  subroutine run()
    call weigh(a_y, a_t_y, weights)
    call derivative(1, d, n, x, a_x, t_x, a_t_x, 1, y, a_y, t_y, a_t_y, 1)
  end subroutine

  subroutine weigh(of_values, of_series, given)
    double precision, intent(inout) :: of_values(nf), of_series(room, nf)
    double precision, intent(in) :: given(nf)
    integer :: i, l
    do i = 1, nf
      of_values(i) = 0
      do l = 1, d
        of_series(l, i) = merge(given(i), 0d0, l == d)
      end do
    end do
  end subroutine

  ! Coefficient d is homogeneous of degree d in the direction, and linear in coefficient d of x.
  subroutine check()
    a_t_x = 0
    call run()
    call expect_values(y)
    call expect('adjoints of degree 1', [dot_product(a_t_x(1, :), t_x(1, :))], [d*dot_product(weights, t_y(d, :))], 1d-8)
    call expect('adjoints of the last degree', [dot_product(a_t_x(d, :), t_x(1, :))], &
                [dot_product(weights, slope(t_x(1, :)))], 1d-6)
  end subroutine

end module
