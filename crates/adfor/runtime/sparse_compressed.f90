! Compressed rows. Row i holds places START(i) to START(i + 1) - 1, by rising column; place k has the column INDEX(k),
! and is entry ORDER(k) of the pattern.
subroutine adfor_compress_rows(m, n, nnz, row, col, start, index, order)
  use adfor_sparse
  implicit none
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
  integer, intent(out) :: start(m + 1), index(nnz), order(nnz)
  type(lists) :: rows

  call check_pattern('adfor_compress_rows', .false., m, n, nnz, row, col)
  call sorted_order(m, n, row, col, rows)
  start = rows%start
  order = rows%item
  index = col(order)
end subroutine adfor_compress_rows

! Compressed columns, likewise.
subroutine adfor_compress_columns(m, n, nnz, row, col, start, index, order)
  use adfor_sparse
  implicit none
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
  integer, intent(out) :: start(n + 1), index(nnz), order(nnz)
  type(lists) :: columns

  call check_pattern('adfor_compress_columns', .false., m, n, nnz, row, col)
  call sorted_order(n, m, col, row, columns)
  start = columns%start
  order = columns%item
  index = row(order)
end subroutine adfor_compress_columns
