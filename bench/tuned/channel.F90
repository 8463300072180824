! Each step works out the Jacobians of all faces and cells first, in loops that are vectorised.
#ifdef FORWARD
subroutine derivative(p, n, x, g_x, ldx, f, g_f, ldf)
  implicit none
  integer, parameter :: steps = 10, kept = 1
  integer :: p, n, ldx, ldf, d
  double precision :: g_x(ldx, 2, n), g_f(ldf, 2, n), g_left(p, 2), g_right(2)
#elif defined GRADIENT
subroutine derivative(n, x, a_x, f, a_f)
  implicit none
  integer, parameter :: steps = 10, kept = steps
  integer :: n
  double precision :: a_x(2, n), a_f(2, n), a_w(n, 2), a_q(n - 1, 2), inner(n, 2)
#endif
  integer, parameter :: nmax = 1000
  double precision, parameter :: grav = 9.81d0, friction = grav*0.02d0**2, dt = 0.05d0
  integer :: i, k, step, s
  double precision :: x(2, n), f(2, n), h(n), hu(n), u(n), over_h(n), q(n, 2), c, speed, turn, drag, by(4), jump(2)
  ! The partials of a face's two fluxes, times dt, by h and hu on its left and on its right; and those of the drag.
  double precision, save :: face(nmax, 4, 2, kept), cell(nmax, 2, kept)

  h = x(1, :)
  hu = x(2, :)
#ifdef FORWARD
  g_f(:p, :, :) = g_x(:p, :, :)
#endif
  do step = 1, steps
    s = min(step, kept)
    over_h = 1/h
    u = hu*over_h
    !GCC$ vector
    do i = 1, n - 1
      c = sqrt(0.5d0*grav*(h(i) + h(i + 1)))
      turn = sign(0.5d0, u(i) + u(i + 1))
      speed = turn*(u(i) + u(i + 1)) + c
      c = 0.25d0*grav/c
      by = [c - turn*u(i)*over_h(i), turn*over_h(i), c - turn*u(i + 1)*over_h(i + 1), turn*over_h(i + 1)]
      jump = [h(i + 1) - h(i), hu(i + 1) - hu(i)]
      q(i, 1) = 0.5d0*dt*(hu(i) + hu(i + 1) - speed*jump(1))
      q(i, 2) = 0.5d0*dt*(hu(i)*u(i) + hu(i + 1)*u(i + 1) - speed*jump(2) + 0.5d0*grav*(h(i)**2 + h(i + 1)**2))
      face(i, :, 1, s) = 0.5d0*dt*([speed, 1d0, -speed, 1d0] - by*jump(1))
      face(i, :, 2, s) = 0.5d0*dt*([grav*h(i) - u(i)**2, 2*u(i) + speed, grav*h(i + 1) - u(i + 1)**2, 2*u(i + 1) - speed] &
                                   - by*jump(2))
    end do
    !GCC$ vector
    do i = 2, n - 1
      drag = dt*friction*abs(hu(i))*exp(-7d0/3*log(h(i)))
      cell(i, :, s) = [7d0/3*drag*u(i), 1 - 2*drag]
      h(i) = h(i) - (q(i, 1) - q(i - 1, 1))
      hu(i) = hu(i) - (q(i, 2) - q(i - 1, 2)) - drag*hu(i)
    end do
#ifdef FORWARD
    do k = 1, 2
      g_left(:, k) = matmul(g_f(:p, :, 1), face(1, 1:2, k, s)) + matmul(g_f(:p, :, 2), face(1, 3:4, k, s))
    end do
    do i = 2, n - 1
      !GCC$ ivdep
      !GCC$ vector
      do d = 1, p
        do k = 1, 2
          g_right(k) = sum(face(i, 1:2, k, s)*g_f(d, :, i)) + sum(face(i, 3:4, k, s)*g_f(d, :, i + 1))
        end do
        g_f(d, 2, i) = sum(cell(i, :, s)*g_f(d, :, i)) - (g_right(2) - g_left(d, 2))
        g_f(d, 1, i) = g_f(d, 1, i) - (g_right(1) - g_left(d, 1))
        g_left(d, :) = g_right
      end do
    end do
#endif
  end do
  f(1, :) = h
  f(2, :) = hu
#ifdef GRADIENT
  a_w = transpose(a_f)
  inner = 0
  do s = steps, 1, -1
    inner(2:n - 1, :) = a_w(2:n - 1, :)
    a_q(:, :) = inner(2:, :) - inner(:n - 1, :)
    a_w(2:n - 1, 1) = a_w(2:n - 1, 1) + cell(2:n - 1, 1, s)*a_w(2:n - 1, 2)
    a_w(2:n - 1, 2) = cell(2:n - 1, 2, s)*a_w(2:n - 1, 2)
    do k = 1, 2
      a_w(:n - 1, k) = a_w(:n - 1, k) + face(:n - 1, k, 1, s)*a_q(:, 1) + face(:n - 1, k, 2, s)*a_q(:, 2)
      a_w(2:, k) = a_w(2:, k) + face(:n - 1, k + 2, 1, s)*a_q(:, 1) + face(:n - 1, k + 2, 2, s)*a_q(:, 2)
    end do
  end do
  a_x = a_x + transpose(a_w)
#endif
end subroutine
