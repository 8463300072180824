#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer :: p, n, ldx, ldf, d
  double precision :: g_x(ldx, n, n), g_f(ldf)
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer :: n
  double precision :: a_x(n, n), a_f
#endif
  integer :: i, j
  double precision :: x(n, n), f, h, dx, dy, area, east(0:n), north(0:n), own(n), row(0:n + 1), next(0:n + 1)
  h = 1d0/(n + 1)
  f = 0
  next = 0.5d0
  north = 0
#ifdef FORWARD
  g_f(:p) = 0
#endif
  ! Rows with their boundary values need no branch.
  do j = 0, n
    row = next
    next = 0.5d0
    if (j < n) next(1:n) = x(:, j + 1)
    own = north(1:)
    !GCC$ vector
    do i = 0, n
      dx = row(i + 1) - row(i)
      dy = next(i) - row(i)
      area = sqrt(h*h + dx*dx + dy*dy)
      f = f + area
      east(i) = dx*(h/area)
      north(i) = dy*(h/area)
    end do
    if (j == 0) cycle
    own = own + east(:n - 1) - east(1:) - north(1:)
#ifdef FORWARD
    do i = 1, n
      !GCC$ vector
      do d = 1, p
        g_f(d) = g_f(d) + own(i)*g_x(d, i, j)
      end do
    end do
#else
    a_x(:, j) = a_x(:, j) + a_f*own
#endif
  end do
  f = h*f
end subroutine
