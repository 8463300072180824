! Derivatives of w = u*v and of u**3, as a user writes them.
subroutine g_times(p, n, u, gu, ldu, v, gv, ldv, w, gw, ldw)
  integer :: p
  double precision :: u(n), gu(ldu, n), v(n), gv(ldv, n), w(n), gw(ldw, n)
  do i = 1, n
    gw(:p, i) = gu(:p, i)*v(i) + u(i)*gv(:p, i)
  end do
  w = u*v
end subroutine

subroutine h_times(p, n, u, gu, hu, ldu, v, gv, hv, ldv, w, gw, hw, ldw)
  integer :: p
  double precision :: u(n), gu(ldu, n), hu(ldu, n), v(n), gv(ldv, n), hv(ldv, n), w(n), gw(ldw, n), hw(ldw, n)
  do i = 1, n
    hw(:p, i) = hu(:p, i)*v(i) + 2*gu(:p, i)*gv(:p, i) + u(i)*hv(:p, i)
  end do
  call g_times(p, n, u, gu, ldu, v, gv, ldv, w, gw, ldw)
end subroutine

subroutine g_cube(p, u, gu, ldu, c, gc, ldc)
  integer :: p
  double precision :: u, gu(ldu), c, gc(ldc)
  gc(:p) = 3*u**2*gu(:p)
  c = u**3
end subroutine

subroutine h_cube(p, u, gu, hu, ldu, c, gc, hc, ldc)
  integer :: p
  double precision :: u, gu(ldu), hu(ldu), c, gc(ldc), hc(ldc)
  hc(:p) = 3*u**2*hu(:p) + 6*u*gu(:p)**2
  call g_cube(p, u, gu, ldu, c, gc, ldc)
end subroutine
