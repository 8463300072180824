! Turns the packed Taylor coefficients of the dependents into the derivatives of their weighted sum.
module adfor_packed_tensors
  use adfor_packed_monomials
  use adfor_packed_rows, only: values
  use adfor_sparse, only: grouped, lists
  implicit none

contains

  subroutine form_sum(weights, coefficients)
    real(real64), intent(in) :: weights(:), coefficients(:)
    integer :: i, source

    do i = 1, size(weights)
      source = number_of(coefficients(i), s%last)
      if (source == 0) cycle
      ! A dependent without weight adds its pattern alone, even where its derivatives are infinite.
      if (abs(weights(i)) <= 0 .and. source > s%n) call adfor_packed_clear(coefficients(i))
      call add_to_sum(weights(i), source)
    end do
  end subroutine

  ! Takes the sum in hand, if it fits, and ends the sweep. Each column of VARS ascends, and they are sorted from the
  ! last row to the first.
  subroutine take_entries(degree, maxnz, nnz, vars, info)
    integer, intent(in) :: degree, maxnz
    integer, intent(out) :: nnz, info
    integer, allocatable, intent(out) :: vars(:, :)
    integer, allocatable :: order(:), keys(:)
    type(lists) :: sorted
    integer :: k, level, status

    nnz = s%count
    info = merge(1, 0, nnz > max(maxnz, 0))
    if (info == 0) then
      allocate (vars(degree, nnz), values(nnz), order(nnz), keys(nnz), stat=status)
      if (status /= 0) call adfor_out_of_memory('packed derivatives', nnz)
      do k = 1, nnz
        call list_factors(s%listed(k), vars(:, k), level)
        vars(:, k) = vars(degree:1:-1, k)
        order(k) = k
      end do
      do level = 1, degree
        keys(:) = vars(level, order)
        call grouped(s%n, keys, sorted, order)
        order(:) = sorted%item
      end do
      do level = 1, degree
        keys(:) = vars(level, order)
        vars(level, :) = keys
      end do
      do k = 1, nnz
        values(k) = s%sum(s%listed(order(k)))
      end do
    end if
    deallocate (s, monomials, buckets)
  end subroutine
end module adfor_packed_tensors

! The values then wait for adfor_packed_values, if INFO is 0.
subroutine adfor_packed_hessian(m, weights, coefficients, gradient, maxnz, nnz, row, col, info)
  use adfor_packed_tensors
  implicit none
  integer, intent(in) :: m, maxnz
  real(real64), intent(in) :: weights(m), coefficients(max(m, 1), 2)
  real(real64), intent(out) :: gradient(*)
  integer, intent(out) :: nnz, row(*), col(*), info
  integer, allocatable :: vars(:, :)

  call form_sum(weights, coefficients(:, 1))
  gradient(:s%n) = s%sum(:s%n)
  s%sum(:s%n) = 0
  s%flag(:s%n) = 0
  s%count = 0
  call form_sum(weights, coefficients(:, 2))
  call take_entries(2, maxnz, nnz, vars, info)
  if (info /= 0) return
  col(:nnz) = vars(1, :)
  row(:nnz) = vars(2, :)
  where (row(:nnz) == col(:nnz)) values = 2*values
end subroutine adfor_packed_hessian

! COEFFICIENTS(:, 0) holds the values of the dependents.
subroutine adfor_packed_tensor(m, weights, coefficients, degree, maxnz, nnz, vars, ldvars, info)
  use adfor_packed_tensors
  implicit none
  integer, intent(in) :: m, degree, maxnz, ldvars
  real(real64), intent(in) :: weights(m), coefficients(max(m, 1), 0:degree)
  integer, intent(out) :: nnz, vars(ldvars, *), info
  integer, allocatable :: found(:, :)

  if (degree == 0) then
    nnz = 1
    info = merge(1, 0, maxnz < 1)
    if (info == 0) values = [sum(weights*coefficients(:m, 0))]
    deallocate (s, monomials, buckets)
    return
  end if
  call form_sum(weights, coefficients(:, degree))
  call take_entries(degree, maxnz, nnz, found, info)
  if (info == 0) vars(:degree, :nnz) = found
end subroutine adfor_packed_tensor
