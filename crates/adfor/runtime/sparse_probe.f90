! Tests a sparse matrix against one directional derivative.

! Element J of the direction. The elements lie between 1 and 2, follow no rule that a stencil could share, and are
! exact in single precision.
function adfor_probe(j)
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  integer, intent(in) :: j
  real(real64) :: adfor_probe
  integer(int64), parameter :: low_bits = 2_int64**31 - 1
  integer(int64) :: mixed

  mixed = iand(j*1640531527_int64, low_bits)
  mixed = iand(ieor(mixed, shiftr(mixed, 15))*1103515245_int64, low_bits)
  adfor_probe = 1 + shiftr(mixed, 11)/2.0_real64**20
end function adfor_probe

! The largest error in a row of the matrix times the direction, relative to the sizes of that row's terms. PRODUCT is
! the true one. A symmetric matrix with M = 1 is multiplied by the direction on both sides.
function adfor_probe_error(routine, symmetric, m, n, nnz, row, col, val, product)
  use, intrinsic :: iso_fortran_env, only: real64
  use adfor_sparse
  implicit none
  character(*), intent(in) :: routine
  logical, intent(in) :: symmetric
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
  real(real64), intent(in) :: val(nnz), product(m)
  real(real64) :: adfor_probe_error
  real(real64), external :: adfor_probe
  ! A row that is nothing but rounding is measured against this share of the largest.
  real(real64), parameter :: floor = 1e-6_real64
  real(real64), allocatable :: direction(:), error(:), scale(:)
  integer :: i, j, k

  call check_range(routine, symmetric, merge(n, m, symmetric), n, nnz, row, col)
  allocate (direction(n))
  do j = 1, n
    direction(j) = adfor_probe(j)
  end do
  error = product
  scale = abs(product)
  do k = 1, nnz
    i = row(k)
    j = col(k)
    if (symmetric .and. m == 1) then
      call subtract(1, merge(1, 2, i == j)*val(k)*direction(i)*direction(j))
    else
      call subtract(i, val(k)*direction(j))
      if (symmetric .and. i /= j) call subtract(j, val(k)*direction(i))
    end if
  end do
  error = abs(error)/(scale + max(floor*maxval(scale), tiny(floor)))
  adfor_probe_error = max(0.0_real64, maxval(error))
  ! MAXVAL passes over NaN.
  if (.not. all(error <= 2)) adfor_probe_error = 1

contains

  subroutine subtract(i, term)
    integer, value :: i
    real(real64), value :: term

    error(i) = error(i) - term
    scale(i) = scale(i) + abs(term)
  end subroutine

end function adfor_probe_error
