! The energy's gradient, a chunk of elements at a time; directions then read each seed once.
#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer :: p, n, ldx, ldf, d
  double precision :: g_x(ldx, 2, n), g_f(ldf), a_x(2, n)
  double precision, parameter :: a_f = 1
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer :: n
  double precision :: a_x(2, n), a_f
#endif
  integer, parameter :: chunk = 64
  double precision, parameter :: shear = 1.5d0, bulk = 40d0
  integer :: first, m, i
  double precision :: x(2, n), f, along(2), across(2), area, vol, pressure, pull(2, chunk), lift(2, chunk)
  f = 0
#ifdef FORWARD
  a_x = 0
#endif
  do first = 0, n - 3, chunk
    m = min(chunk, n - 2 - first)
    !GCC$ vector
    do i = 1, m
      along = x(:, first + i + 2) - x(:, first + i)
      across = x(:, first + i + 1) - 0.5d0*(x(:, first + i) + x(:, first + i + 2))
      area = along(1)*across(2) - along(2)*across(1)
      vol = log(abs(area))
      f = f + (0.5d0*shear*(sum(along**2) + sum(across**2) - 2) + (0.5d0*bulk*vol - shear)*vol)
      pressure = (bulk*vol - shear)/area
      pull(1, i) = a_f*(shear*along(1) + pressure*across(2))
      pull(2, i) = a_f*(shear*along(2) - pressure*across(1))
      lift(1, i) = a_f*(shear*across(1) - pressure*along(2))
      lift(2, i) = a_f*(shear*across(2) + pressure*along(1))
    end do
    a_x(:, first + 1:first + m) = a_x(:, first + 1:first + m) - pull(:, :m) - 0.5d0*lift(:, :m)
    a_x(:, first + 2:first + m + 1) = a_x(:, first + 2:first + m + 1) + lift(:, :m)
    a_x(:, first + 3:first + m + 2) = a_x(:, first + 3:first + m + 2) + pull(:, :m) - 0.5d0*lift(:, :m)
  end do
#ifdef FORWARD
  g_f(:p) = 0
  do i = 1, n
    !GCC$ vector
    do d = 1, p
      g_f(d) = g_f(d) + (a_x(1, i)*g_x(d, 1, i) + a_x(2, i)*g_x(d, 2, i))
    end do
  end do
#endif
end subroutine
