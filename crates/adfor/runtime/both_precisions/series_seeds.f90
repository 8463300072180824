! Seeds the P series of a dense Hessian from FIRST on.
subroutine adfor_seed_hessian(n, first, p, g, h, ld)
  use adfor_series
  implicit none
  integer, intent(in) :: n, first, p, ld
  double precision, intent(inout) :: g(ld, n), h(ld, n)
  integer :: i(p), j(p), k

  call dense_series('adfor_seed_hessian', n, first, p, ld, i, j)
  g(:p, :) = 0
  h(:p, :) = 0
  do k = 1, p
    g(k, i(k)) = 1
    g(k, j(k)) = 1
  end do
end subroutine adfor_seed_hessian

! Seeds the P series of a pattern from FIRST on.
subroutine adfor_seed_pattern(n, nnz, row, col, first, p, g, h, ld)
  use adfor_series
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz), first, p, ld
  double precision, intent(inout) :: g(ld, n), h(ld, n)
  integer :: i(p), j(p), k

  call pattern_series('adfor_seed_pattern', n, nnz, row, col, first, p, ld, i, j)
  g(:p, :) = 0
  h(:p, :) = 0
  do k = 1, p
    g(k, i(k)) = 1
    g(k, j(k)) = 1
  end do
end subroutine adfor_seed_pattern
