! Compressed rows and columns, and Matrix Market files.
program formats
  use checks
  implicit none
  integer, parameter :: row(4) = [3, 1, 3, 3], col(4) = [2, 1, 3, 1]
  real(8), parameter :: val(4) = [1/3d0, -2d300, 4d-300, 0d0]
  integer :: start(5), index(4), order(4), i(4), j(4), info, m, n, nnz
  real(8) :: a(4)
  logical :: symmetric

  call adfor_compress_rows(3, 4, 4, row, col, start, index, order)
  call expect(all(start(:4) == [1, 2, 2, 5]) .and. all(index == [1, 1, 2, 3] .and. order == [2, 4, 1, 3]), 'rows')
  call adfor_compress_columns(3, 4, 4, row, col, start, index, order)
  call expect(all(start == [1, 3, 4, 5, 5]) .and. all(index == [1, 3, 3, 3] .and. order == [2, 4, 1, 3]), 'columns')

  call adfor_write_matrix('general.mtx', .false., 3, 4, 4, row, col, val, info)
  call expect(info == 0, 'a matrix is written')
  call adfor_read_matrix('general.mtx', 3, symmetric, m, n, nnz, i, j, a, info)
  call expect(info == 1 .and. nnz == 4, 'too little room is reported')
  call adfor_read_matrix('general.mtx', 4, symmetric, m, n, nnz, i, j, a, info)
  call expect(info == 0 .and. .not. symmetric .and. all([m, n, nnz] == [3, 4, 4]), 'the sizes come back')
  call expect(all(i == row .and. j == col .and. a == val), 'the entries come back exactly')

  call adfor_write_pattern('pattern.mtx', .true., 3, 3, 4, row, col, info)
  call adfor_read_matrix('pattern.mtx', 4, symmetric, m, n, nnz, i, j, a, info)
  call expect(info == 0 .and. symmetric .and. all(i == row .and. j == col .and. a == 1), 'a pattern comes back')

  call adfor_read_matrix('foreign.mtx', 4, symmetric, m, n, nnz, i, j, a, info)
  call expect(info == 0 .and. nnz == 2 .and. all([i(:2), j(:2), nint(a(:2))] == [2, 2, 1, 2, -5, 7]), 'a foreign file')
  call adfor_write_pattern('no/folder.mtx', .true., 3, 3, 4, row, col, info)
  call expect(info == 2, 'a file that cannot be written is reported')
end program
