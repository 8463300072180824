! Prints what an h$ routine returns, and a Hessian.
subroutine adfor_print_series(unit, name, p, value, g, h)
  use adfor_series_print
  implicit none
  integer, intent(in) :: unit, p
  character(*), intent(in) :: name
  double precision, intent(in) :: value, g(p), h(p)

  call print_series(unit, name, dble(value), dble(g), dble(h), precision(value))
end subroutine adfor_print_series

subroutine adfor_print_hessian(unit, name, n, hess, ldhess)
  use adfor_series, only: require
  use adfor_series_print
  implicit none
  integer, intent(in) :: unit, n, ldhess
  character(*), intent(in) :: name
  double precision, intent(in) :: hess(ldhess, n)

  call require('adfor_print_hessian', 'ldhess', ldhess, n)
  call print_hessian(unit, name, dble(hess(:n, :)), precision(hess))
end subroutine adfor_print_hessian
