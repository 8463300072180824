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

subroutine t_times(p, d, n, u, tu, ldu, v, tv, ldv, w, tw, ldw)
  integer :: p, d
  double precision :: u(n), tu(ldu, 2, n), v(n), tv(ldv, 2, n), w(n), tw(ldw, 2, n)
  do i = 1, n
    tw(:p, :d, i) = tu(:p, :d, i)*v(i) + u(i)*tv(:p, :d, i)
    if (d == 2) tw(:p, 2, i) = tw(:p, 2, i) + tu(:p, 1, i)*tv(:p, 1, i)
  end do
  w = u*v
end subroutine

subroutine t_cube(p, d, u, tu, ldu, c, tc, ldc)
  integer :: p, d
  double precision :: u, tu(ldu, 2), c, tc(ldc, 2)
  tc(:p, :d) = 3*u**2*tu(:p, :d)
  if (d == 2) tc(:p, 2) = tc(:p, 2) + 3*u*tu(:p, 1)**2
  c = u**3
end subroutine

subroutine a_times(n, u, au, v, av, w, aw)
  double precision :: u(n), au(n), v(n), av(n), w(n), aw(n)
  w = u*v
  au = au + v*aw
  av = av + u*aw
  aw = 0
end subroutine

subroutine a_cube(u, au, c, ac)
  double precision :: u, au, c, ac
  c = u**3
  au = au + 3*u**2*ac
  ac = 0
end subroutine

subroutine g_a_times(p, n, u, gu, ldu, au, gau, ldau, v, gv, ldv, av, gav, ldav, w, gw, ldw, aw, gaw, ldaw)
  integer :: p
  double precision :: u(n), gu(ldu, n), v(n), gv(ldv, n), w(n), gw(ldw, n)
  double precision :: au(n), gau(ldau, n), av(n), gav(ldav, n), aw(n), gaw(ldaw, n)
  do i = 1, n
    gau(:p, i) = gau(:p, i) + gv(:p, i)*aw(i) + v(i)*gaw(:p, i)
    gav(:p, i) = gav(:p, i) + gu(:p, i)*aw(i) + u(i)*gaw(:p, i)
  end do
  gaw(:p, :) = 0
  call g_times(p, n, u, gu, ldu, v, gv, ldv, w, gw, ldw)
  call a_times(n, u, au, v, av, w, aw)
end subroutine

subroutine g_a_cube(p, u, gu, ldu, au, gau, ldau, c, gc, ldc, ac, gac, ldac)
  integer :: p
  double precision :: u, gu(ldu), au, gau(ldau), c, gc(ldc), ac, gac(ldac)
  gau(:p) = gau(:p) + 6*u*gu(:p)*ac + 3*u**2*gac(:p)
  gac(:p) = 0
  call g_cube(p, u, gu, ldu, c, gc, ldc)
  call a_cube(u, au, c, ac)
end subroutine

! These two serve degree 1 alone.
subroutine a_t_times(p, d, n, u, au, tu, atu, ldu, v, av, tv, atv, ldv, w, aw, tw, atw, ldw)
  integer :: p, d
  double precision :: u(n), au(n), v(n), av(n), w(n), aw(n)
  double precision :: tu(ldu, 2, n), atu(ldu, 2, n), tv(ldv, 2, n), atv(ldv, 2, n), tw(ldw, 2, n), atw(ldw, 2, n)
  do i = 1, n
    au(i) = au(i) + sum(tv(:p, 1, i)*atw(:p, 1, i))
    av(i) = av(i) + sum(tu(:p, 1, i)*atw(:p, 1, i))
    atu(:p, 1, i) = atu(:p, 1, i) + v(i)*atw(:p, 1, i)
    atv(:p, 1, i) = atv(:p, 1, i) + u(i)*atw(:p, 1, i)
  end do
  atw(:p, 1, :) = 0
  call t_times(p, d, n, u, tu, ldu, v, tv, ldv, w, tw, ldw)
  call a_times(n, u, au, v, av, w, aw)
end subroutine

subroutine a_t_cube(p, d, u, au, tu, atu, ldu, c, ac, tc, atc, ldc)
  integer :: p, d
  double precision :: u, au, tu(ldu, 2), atu(ldu, 2), c, ac, tc(ldc, 2), atc(ldc, 2)
  au = au + 6*u*sum(tu(:p, 1)*atc(:p, 1))
  atu(:p, 1) = atu(:p, 1) + 3*u**2*atc(:p, 1)
  atc(:p, 1) = 0
  call t_cube(p, d, u, tu, ldu, c, tc, ldc)
  call a_cube(u, au, c, ac)
end subroutine
