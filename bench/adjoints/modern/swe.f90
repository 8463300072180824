! ../kernels/swe.f, with a module, assumed shape and array statements.
module shallow_water
  implicit none
  integer, parameter :: wp = kind(1d0), m = 64, n = 64
  real(wp), dimension(0:m + 1, 0:n + 1) :: u, v, p, uo, vo, po, un, vn, pn, cu, cv, z, h
  real(wp) :: dt, dx, dy, alpha
contains
  subroutine halo(a)
    real(wp), intent(inout) :: a(0:, 0:)
    a(0, 1:n) = a(m, 1:n)
    a(m + 1, 1:n) = a(1, 1:n)
    a(:, 0) = a(:, n)
    a(:, n + 1) = a(:, 1)
  end subroutine

  subroutine fluxes()
    cu(1:m, 1:n) = 0.5_wp*(p(1:m, 1:n) + p(0:m - 1, 1:n))*u(1:m, 1:n)
    cv(1:m, 1:n) = 0.5_wp*(p(1:m, 1:n) + p(1:m, 0:n - 1))*v(1:m, 1:n)
    z(1:m, 1:n) = (4/dx*(v(1:m, 1:n) - v(0:m - 1, 1:n)) - 4/dy*(u(1:m, 1:n) - u(1:m, 0:n - 1))) &
                  /(p(0:m - 1, 0:n - 1) + p(1:m, 0:n - 1) + p(1:m, 1:n) + p(0:m - 1, 1:n))
    h(1:m, 1:n) = p(1:m, 1:n) + 0.25_wp*(u(2:m + 1, 1:n)**2 + u(1:m, 1:n)**2 + v(1:m, 2:n + 1)**2 + v(1:m, 1:n)**2)
    call halo(cu)
    call halo(cv)
    call halo(z)
    call halo(h)
  end subroutine

  subroutine advance()
    real(wp) :: t8, tx, ty
    t8 = dt/4
    tx = 2*dt/dx
    ty = 2*dt/dy
    un(1:m, 1:n) = uo(1:m, 1:n) + t8*(z(1:m, 2:n + 1) + z(1:m, 1:n)) &
                   *(cv(1:m, 2:n + 1) + cv(0:m - 1, 2:n + 1) + cv(0:m - 1, 1:n) + cv(1:m, 1:n)) &
                   - tx*(h(1:m, 1:n) - h(0:m - 1, 1:n))
    vn(1:m, 1:n) = vo(1:m, 1:n) - t8*(z(2:m + 1, 1:n) + z(1:m, 1:n)) &
                   *(cu(2:m + 1, 1:n) + cu(1:m, 1:n) + cu(1:m, 0:n - 1) + cu(2:m + 1, 0:n - 1)) &
                   - ty*(h(1:m, 1:n) - h(1:m, 0:n - 1))
    pn(1:m, 1:n) = po(1:m, 1:n) - tx*(cu(2:m + 1, 1:n) - cu(1:m, 1:n)) - ty*(cv(1:m, 2:n + 1) - cv(1:m, 1:n))
  end subroutine

  subroutine filter()
    uo(1:m, 1:n) = u(1:m, 1:n) + alpha*(un(1:m, 1:n) - 2*u(1:m, 1:n) + uo(1:m, 1:n))
    vo(1:m, 1:n) = v(1:m, 1:n) + alpha*(vn(1:m, 1:n) - 2*v(1:m, 1:n) + vo(1:m, 1:n))
    po(1:m, 1:n) = p(1:m, 1:n) + alpha*(pn(1:m, 1:n) - 2*p(1:m, 1:n) + po(1:m, 1:n))
    u(1:m, 1:n) = un(1:m, 1:n)
    v(1:m, 1:n) = vn(1:m, 1:n)
    p(1:m, 1:n) = pn(1:m, 1:n)
  end subroutine
end module

subroutine swe(nstep, u0, v0, p0, cost)
  use shallow_water
  implicit none
  integer, intent(in) :: nstep
  real(wp), intent(in) :: u0(m, n), v0(m, n), p0(m, n)
  real(wp), intent(out) :: cost
  integer :: step
  dt = 0.02_wp
  dx = 1
  dy = 1
  alpha = 0.001_wp
  u(1:m, 1:n) = u0
  v(1:m, 1:n) = v0
  p(1:m, 1:n) = p0
  uo(1:m, 1:n) = u0
  vo(1:m, 1:n) = v0
  po(1:m, 1:n) = p0
  do step = 1, nstep
    call halo(u)
    call halo(v)
    call halo(p)
    call fluxes()
    call advance()
    call filter()
  end do
  cost = sum(p(1:m, 1:n)*(p(1:m, 1:n) + u(1:m, 1:n)**2 + v(1:m, 1:n)**2))
end subroutine
