! Solves (shift*I - A) x = b for a band matrix A in coordinates, without pivoting. It stands in for a sparse solver.
subroutine solve_shifted(shift, n, nnz, row, col, val, b)
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz)
  double precision, intent(in) :: shift, val(nnz)
  double precision, intent(inout) :: b(n)
  double precision, allocatable :: band(:, :)
  double precision :: factor
  integer :: i, k, reach, width

  width = maxval(abs(row - col))
  allocate (band(-width:width, n), source=0d0)
  do k = 1, nnz
    band(col(k) - row(k), row(k)) = -val(k)
  end do
  band(0, :) = band(0, :) + shift
  do k = 1, n
    do i = 1, min(width, n - k)
      factor = band(-i, k + i)/band(0, k)
      band(-i:width - i, k + i) = band(-i:width - i, k + i) - factor*band(0:, k)
      b(k + i) = b(k + i) - factor*b(k)
    end do
  end do
  do k = n, 1, -1
    reach = min(width, n - k)
    b(k) = (b(k) - dot_product(band(1:reach, k), b(k + 1:k + reach)))/band(0, k)
  end do
end subroutine
