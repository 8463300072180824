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
  double precision :: x(n, n), f, r, dx, dy, w, east(0:n), north(n), own(n)
  r = n - 1
  f = 0
  east = 0
  north = 0
#ifdef FORWARD
  g_f(:p) = 0
#endif
  do j = 1, n
    ! The gradient in column j, so that each seed is read once.
    own = north
    if (j < n) then
      do i = 1, n - 1
        dx = x(i + 1, j) - x(i, j)
        dy = x(i, j + 1) - x(i, j)
        w = x(i, j)**2 - 1
        f = f + (0.5d0*(dx*dx + dy*dy) + 25/r**2*w*w)
        east(i) = dx
        north(i) = dy
        own(i) = own(i) + 100/r**2*w*x(i, j) - dx - dy
      end do
      own = own + east(:n - 1)
    end if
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
end subroutine
