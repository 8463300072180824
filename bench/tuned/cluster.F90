! The forces, pair by pair; directions then read each seed once.
#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer :: p, n, ldx, ldf, d
  double precision :: g_x(ldx, 3, n), g_f(ldf), a_x(3, n)
  double precision, parameter :: a_f = 1
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer :: n
  double precision :: a_x(3, n), a_f
#endif
  integer :: i, j
  double precision :: x(3, n), f, apart(3), own(3), r2, r, e, over_r2, force
  f = 0
#ifdef FORWARD
  a_x = 0
#endif
  do j = 2, n
    own = 0
    do i = 1, j - 1
      apart = x(:, i) - x(:, j)
      r2 = sum(apart**2)
      if (r2 > 10.5d0) cycle
      if (r2 < 1.5d0) then
        r = sqrt(r2)
        e = exp(-3*(r - 1.1d0))
        f = f + e*(e - 2)
        force = 6*a_f*e*(1 - e)/r
      else
        over_r2 = 1/r2
        e = over_r2**3
        f = f + 4*e*(e - 1)
        force = 24*a_f*e*(1 - 2*e)*over_r2
      end if
      a_x(:, i) = a_x(:, i) + force*apart
      own = own + force*apart
    end do
    a_x(:, j) = a_x(:, j) - own
  end do
#ifdef FORWARD
  g_f(:p) = 0
  do i = 1, n
    !GCC$ vector
    do d = 1, p
      g_f(d) = g_f(d) + sum(a_x(:, i)*g_x(d, :, i))
    end do
  end do
#endif
end subroutine
