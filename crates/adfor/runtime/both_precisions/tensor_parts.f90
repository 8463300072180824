! These take derivatives out of T, one column of a tensor in N independents, and undo its division by factorials.

! The derivative by the L independents in VARS.
double precision function adfor_tensor_derivative(n, l, vars, t) result(derivative)
  implicit none
  integer, intent(in) :: n, l, vars(l)
  double precision, intent(in) :: t(*)
  integer, external :: adfor_tensor_index
  integer :: i

  derivative = t(adfor_tensor_index(n, l, vars))
  do i = 2, l
    derivative = derivative*real(count(vars(:i) == vars(i)), kind(t))
  end do
end function adfor_tensor_derivative

subroutine adfor_tensor_gradient(n, t, grad)
  implicit none
  integer, intent(in) :: n
  double precision, intent(in) :: t(*)
  double precision, intent(out) :: grad(n)

  grad = t(2:n + 1)
end subroutine adfor_tensor_gradient

! Both triangles.
subroutine adfor_tensor_hessian(n, t, hess, ldhess)
  implicit none
  integer, intent(in) :: n, ldhess
  double precision, intent(in) :: t(*)
  double precision, intent(inout) :: hess(ldhess, n)
  double precision, external :: adfor_tensor_derivative
  integer :: i, j

  if (ldhess < n) call adfor_bad_argument('adfor_tensor_hessian', 'ldhess', ldhess, n)
  do j = 1, n
    do i = 1, j
      hess(i, j) = adfor_tensor_derivative(n, 2, [i, j], t)
      hess(j, i) = hess(i, j)
    end do
  end do
end subroutine adfor_tensor_hessian
