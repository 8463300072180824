! Lets the driver of a sparse Jacobian tell that it has checked its arguments before. The COUNT numbers in SIZES
! determine N, NNZ and the shapes of the driver's arrays, and KNOWN holds them and then the colours.

! CHANGES is 0 if all is as `adfor_copy_pattern` left it.
subroutine adfor_compare_pattern(count, sizes, n, color, nnz, row, col, known, known_row, known_col, changes)
  implicit none
  integer, intent(in) :: count, sizes(count), n, color(*), nnz, row(*), col(*), known(*), known_row(*), known_col(*)
  integer, intent(out) :: changes
  integer :: bits, k

  changes = 1
  if (any(sizes /= known(:count))) return
  ! These loops vectorise, and a search would not.
  bits = 0
  do k = 1, n
    bits = ior(bits, ieor(color(k), known(count + k)))
  end do
  do k = 1, nnz
    bits = ior(bits, ior(ieor(row(k), known_row(k)), ieor(col(k), known_col(k))))
  end do
  changes = bits
end subroutine adfor_compare_pattern

! Also gives each entry's PLACE in a matrix with a row for each of LD colours. The first is 0 unless all NCOLOR fit.
subroutine adfor_copy_pattern(count, sizes, n, color, nnz, row, col, known, known_row, known_col, ncolor, ld, place)
  implicit none
  integer, intent(in) :: count, sizes(count), n, color(n), nnz, row(nnz), col(nnz), ncolor, ld
  integer, intent(out) :: known(count + n), known_row(nnz), known_col(nnz), place(max(1, nnz))
  integer :: k

  known(:count) = sizes
  known(count + 1:) = color
  known_row = row
  known_col = col
  place(1) = 0
  if (ncolor > ld .or. maxval(row) > huge(ld)/ld) return
  do k = 1, nnz
    place(k) = (row(k) - 1)*ld + color(col(k))
  end do
end subroutine adfor_copy_pattern
