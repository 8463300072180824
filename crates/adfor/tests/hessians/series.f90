! Takes the series of a known quadratic in sweeps of four, and stops at any wrong result.
program series
  implicit none
  integer, parameter :: n = 5, ld = 6, nnz = 4
  ! The pattern has the diagonal entry 4 after its first use, lacks 1, 2 and 5, and does not need 3.
  integer :: row(nnz) = [4, 5, 4, 2], col(nnz) = [2, 4, 4, 1], i, j, first, p, total
  integer, external :: adfor_series_count
  REAL :: exact(n, n), slope(n), g(ld, n), h(ld, n), gf(15), hf(15), grad(n), hess(ld, n), val(nnz)
  character(8) :: fault

  call get_command_argument(1, fault)
  if (fault == 'past') call adfor_seed_hessian_SUFFIX(n, 15, 2, g, h, ld)
  if (fault == 'range') call adfor_seed_pattern_SUFFIX(3, nnz, row, col, 1, 2, g, h, ld)
  exact = reshape([((10*max(i, j) + min(i, j), i=1, n), j=1, n)], [n, n])
  slope = [(-i, i=1, n)]

  do first = 1, 15, 4
    p = min(4, 16 - first)
    g = 7
    h = 7
    call adfor_seed_hessian_SUFFIX(n, first, p, g, h, ld)
    if (first == 5 .and. any(g(1, :) /= [0, 1, 1, 0, 0])) error stop 'series 5'
    call sweep()
  end do
  hess = 7
  call adfor_series_to_hessian_SUFFIX(n, gf, hf, grad, hess, ld)
  if (any(grad /= slope) .or. any(hess(:n, :) /= exact) .or. any(hess(ld, :) /= 7)) error stop 'dense'

  total = adfor_series_count(n, nnz, row, col)
  if (total /= 7) error stop 'count'
  do first = 1, total, 3
    p = min(3, total + 1 - first)
    g = 7
    h = 7
    call adfor_seed_pattern_SUFFIX(n, nnz, row, col, first, p, g, h, ld)
    call sweep()
  end do
  call adfor_series_to_pattern_SUFFIX(n, nnz, row, col, hf, val)
  if (any(val /= [42, 54, 44, 21])) error stop 'pattern'

  call adfor_print_hessian_SUFFIX(6, 'f', n, hess, ld)
  call adfor_print_series_SUFFIX(6, 'f', 2, val(1), gf, hf)

contains

  subroutine sweep()
    if (any(g(p + 1:, :) /= 7) .or. any(h(p + 1:, :) /= 7)) error stop 'padding'
    gf(first:first + p - 1) = matmul(g(:p, :), slope)
    hf(first:first + p - 1) = matmul(h(:p, :), slope) + sum(matmul(g(:p, :), exact)*g(:p, :), dim=2)
  end subroutine

end program
