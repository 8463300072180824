! The gradient and Hessian of a scalar, from its derivatives G and H along all series.
subroutine adfor_series_to_hessian(n, g, h, grad, hess, ldhess)
  use adfor_series
  implicit none
  integer, intent(in) :: n, ldhess
  double precision, intent(in) :: g(*), h(*)
  double precision, intent(inout) :: grad(n), hess(ldhess, n)
  integer :: i, j, s

  call require('adfor_series_to_hessian', 'ldhess', ldhess, n)
  s = 0
  do j = 1, n
    grad(j) = g(s + j)
    hess(j, j) = h(s + j)
    do i = 1, j - 1
      hess(i, j) = (h(s + i) - hess(i, i) - hess(j, j))/2
      hess(j, i) = hess(i, j)
    end do
    s = s + j
  end do
end subroutine adfor_series_to_hessian

! The entries of a pattern, from a scalar's second derivatives H along all its series.
subroutine adfor_series_to_pattern(n, nnz, row, col, h, val)
  use adfor_series
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz)
  double precision, intent(in) :: h(*)
  double precision, intent(out) :: val(nnz)
  integer, allocatable :: diagonal(:)
  integer :: total

  call diagonal_series('adfor_series_to_pattern', n, nnz, row, col, diagonal, total)
  val = merge(h(:nnz), (h(:nnz) - h(diagonal(row)) - h(diagonal(col)))/2, row == col)
end subroutine adfor_series_to_pattern
