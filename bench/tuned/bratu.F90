#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer :: p, n, ldx, ldf, i, j, d
  double precision :: x(n, n), f(n, n), g_x(ldx, n, n), g_f(ldf, n, n), diagonal(n), below, above
  do j = 1, n
    call column(j)
    below = merge(1, 0, j > 1)
    above = merge(1, 0, j < n)
    do i = 1, n
      associate (left => merge(1d0, 0d0, i > 1), right => merge(1d0, 0d0, i < n))
        !GCC$ vector
        do d = 1, p
          g_f(d, i, j) = diagonal(i)*g_x(d, i, j) - left*g_x(d, max(i - 1, 1), j) - right*g_x(d, min(i + 1, n), j) &
                         - below*g_x(d, i, max(j - 1, 1)) - above*g_x(d, i, min(j + 1, n))
        end do
      end associate
    end do
  end do
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer :: n, j
  double precision :: x(n, n), f(n, n), a_x(n, n), a_f(n, n), diagonal(n)
  do j = 1, n
    call column(j)
    a_x(:, j) = a_x(:, j) + diagonal*a_f(:, j)
    call subtract_neighbours(a_f, j, a_x(:, j))
  end do
#endif

contains

  subroutine column(j)
    integer, intent(in) :: j
    integer :: i
    double precision :: source
    !GCC$ vector
    do i = 1, n
      source = 6d0/(n + 1)**2*exp(x(i, j))
      f(i, j) = 4*x(i, j) - source
      diagonal(i) = 4 - source
    end do
    call subtract_neighbours(x, j, f(:, j))
  end subroutine

  subroutine subtract_neighbours(u, j, total)
    integer, intent(in) :: j
    double precision, intent(in) :: u(n, n)
    double precision, intent(inout) :: total(n)
    total(2:) = total(2:) - u(:n - 1, j)
    total(:n - 1) = total(:n - 1) - u(2:, j)
    if (j > 1) total = total - u(:, j - 1)
    if (j < n) total = total - u(:, j + 1)
  end subroutine

end subroutine
