! Matrix Market files in coordinate form. INFO is 0, 1 if MAXNZ is too small, 2 if the file cannot be opened or
! written, or 3 if it holds something else. With 2 and 3, the reason goes to standard error.
module adfor_market
  use, intrinsic :: iso_fortran_env, only: error_unit, real64
  use adfor_sparse
  implicit none

  integer, parameter :: too_small = 1, inaccessible = 2, malformed = 3

contains

  subroutine complain(file, reason)
    character(*), intent(in) :: file, reason

    write (error_unit, '(4a)') 'adfor: ', trim(file), ': ', trim(reason)
  end subroutine

  subroutine write_file(routine, file, symmetric, m, n, nnz, row, col, info, val)
    character(*), intent(in) :: routine, file
    logical, intent(in) :: symmetric
    integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
    integer, intent(out) :: info
    real(real64), intent(in), optional :: val(nnz)
    character(256) :: reason
    integer :: k, status, unit

    if (symmetric .and. m /= n) call fail(routine, 'a symmetric matrix must be square')
    call check_pattern(routine, symmetric, m, n, nnz, row, col)
    open (newunit=unit, file=file, action='write', status='replace', iostat=status, iomsg=reason)
    if (status == 0) then
      write (unit, '(4a/i0, 1x, i0, 1x, i0)', iostat=status, iomsg=reason) '%%MatrixMarket matrix coordinate ', &
        trim(merge('real   ', 'pattern', present(val))), ' ', trim(merge('symmetric', 'general  ', symmetric)), m, n, nnz
      do k = 1, nnz
        if (status /= 0) exit
        if (present(val)) then
          write (unit, '(i0, 1x, i0, es25.16e3)', iostat=status, iomsg=reason) row(k), col(k), val(k)
        else
          write (unit, '(i0, 1x, i0)', iostat=status, iomsg=reason) row(k), col(k)
        end if
      end do
      if (status == 0) flush (unit, iostat=status, iomsg=reason)
      close (unit, iostat=k)
    end if
    info = merge(0, inaccessible, status == 0)
    if (status /= 0) call complain(file, reason)
  end subroutine

  ! The next line that is neither blank nor a comment, or blanks at the end of the file.
  subroutine next_line(unit, line, number)
    integer, intent(in) :: unit
    character(*), intent(out) :: line
    integer, intent(inout) :: number
    integer :: status

    do
      number = number + 1
      read (unit, '(a)', iostat=status) line
      if (status /= 0) line = ''
      if (status /= 0 .or. (line /= '' .and. line(1:1) /= '%')) return
    end do
  end subroutine

  ! List-directed input would take these for the marks of values that are left out.
  logical function is_plain(line)
    character(*), intent(in) :: line

    is_plain = scan(trim(line), ',/*;') == 0
  end function

  function lower_case(line) result(lower)
    character(*), intent(in) :: line
    character(len(line)) :: lower
    integer :: k

    lower = line
    do k = 1, len_trim(line)
      if (lge(line(k:k), 'A') .and. lle(line(k:k), 'Z')) lower(k:k) = achar(iachar(line(k:k)) + 32)
    end do
  end function

end module adfor_market

subroutine adfor_write_matrix(file, symmetric, m, n, nnz, row, col, val, info)
  use adfor_market
  implicit none
  character(*), intent(in) :: file
  logical, intent(in) :: symmetric
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
  real(real64), intent(in) :: val(nnz)
  integer, intent(out) :: info

  call write_file('adfor_write_matrix', file, symmetric, m, n, nnz, row, col, info, val)
end subroutine adfor_write_matrix

subroutine adfor_write_pattern(file, symmetric, m, n, nnz, row, col, info)
  use adfor_market
  implicit none
  character(*), intent(in) :: file
  logical, intent(in) :: symmetric
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
  integer, intent(out) :: info

  call write_file('adfor_write_pattern', file, symmetric, m, n, nnz, row, col, info)
end subroutine adfor_write_pattern

! The values of a pattern are 1. A symmetric matrix comes as its lower triangle.
subroutine adfor_read_matrix(file, maxnz, symmetric, m, n, nnz, row, col, val, info)
  use adfor_market
  implicit none
  character(*), intent(in) :: file
  integer, intent(in) :: maxnz
  logical, intent(out) :: symmetric
  integer, intent(out) :: m, n, nnz, row(*), col(*), info
  real(real64), intent(out) :: val(*)
  character(1024) :: line
  character(:), allocatable :: fault
  integer :: number, status, unit

  symmetric = .false.
  m = 0
  n = 0
  nnz = 0
  open (newunit=unit, file=file, action='read', status='old', iostat=status, iomsg=line)
  if (status /= 0) then
    info = inaccessible
    call complain(file, line)
    return
  end if
  call read_contents()
  close (unit)
  info = merge(too_small, 0, nnz > maxnz)
  if (fault == '') return
  info = malformed
  nnz = 0
  call complain(trim(file)//':'//text(number), fault)

contains

  subroutine read_contents()
    character(16) :: word(5)
    integer :: i, j, k

    number = 1
    word = ''
    fault = 'expected `%%MatrixMarket matrix coordinate`, then real, integer or pattern, then general or symmetric'
    read (unit, '(a)', iostat=status) line
    if (status /= 0) return
    line = lower_case(line)
    read (line, *, iostat=status) word
    if (word(1) /= '%%matrixmarket' .or. word(2) /= 'matrix' .or. word(3) /= 'coordinate') return
    if (word(4) /= 'real' .and. word(4) /= 'integer' .and. word(4) /= 'pattern') return
    symmetric = word(5) == 'symmetric'
    if (.not. symmetric .and. word(5) /= 'general') return

    fault = 'expected the numbers of rows, columns and entries'
    call next_line(unit, line, number)
    read (line, *, iostat=status) m, n, nnz
    if (status /= 0 .or. .not. is_plain(line)) return
    if (min(m, n, nnz) < 0 .or. (symmetric .and. m /= n)) return
    fault = ''
    if (nnz > maxnz) return

    fault = 'expected an entry of the '//text(m)//' by '//text(n)//' matrix'
    do k = 1, nnz
      call next_line(unit, line, number)
      val(k) = 1
      if (word(4) == 'pattern') then
        read (line, *, iostat=status) i, j
      else
        read (line, *, iostat=status) i, j, val(k)
      end if
      if (status /= 0 .or. .not. is_plain(line)) return
      if (min(i, j) < 1 .or. i > m .or. j > n) return
      row(k) = merge(max(i, j), i, symmetric)
      col(k) = merge(min(i, j), j, symmetric)
    end do
    call next_line(unit, line, number)
    fault = ''
    if (line /= '') fault = 'expected the end of the file after '//text(nnz)//' entries'
  end subroutine

end subroutine adfor_read_matrix
