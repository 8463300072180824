! Turns the packed derivatives of the dependents into a matrix, by row and column.
module adfor_packed_rows
  use adfor_packed
  implicit none

  ! The values wait here for the driver, which knows their type.
  real(real64), allocatable :: values(:)
  !$omp threadprivate(values)

contains

  ! Counts the entries, and stores the first ROOM of them.
  subroutine unpack_rows(dependents, room, nnz, row, col)
    real(real64), intent(in) :: dependents(:)
    integer, intent(in) :: room
    integer, intent(out) :: nnz, row(*), col(*)
    integer :: i, j, k

    nnz = 0
    do i = 1, size(dependents)
      if (number_of(dependents(i), s%last) == 0) cycle
      call add_to_sum(1.0_real64, number_of(dependents(i), s%last))
      do k = 1, merge(s%n, s%count, s%count == full)
        j = k
        if (s%count /= full) j = s%listed(k)
        if (s%flag(j) /= 0) then
          if (nnz == huge(nnz)) call fail('packed storage', 'the Jacobian has more entries than an integer can count')
          nnz = nnz + 1
          if (nnz <= room) then
            row(nnz) = i
            col(nnz) = j
            values(nnz) = s%sum(j)
          end if
        end if
        s%flag(j) = 0
        s%sum(j) = 0
      end do
      s%count = 0
    end do
  end subroutine

end module adfor_packed_rows

subroutine adfor_packed_jacobian(m, dependents, maxnz, nnz, row, col, info)
  use adfor_packed_rows
  implicit none
  integer, intent(in) :: m, maxnz
  real(real64), intent(in) :: dependents(m)
  integer, intent(out) :: nnz, row(*), col(*), info
  type(lists) :: rows
  integer :: n

  n = s%n
  call unpack_rows(dependents, 0, nnz, row, col)
  info = merge(1, 0, nnz > max(maxnz, 0))
  if (info == 0) then
    allocate (values(nnz))
    call unpack_rows(dependents, maxnz, nnz, row, col)
  end if
  deallocate (s)
  if (info /= 0) return
  call sorted_order(m, n, row(:nnz), col(:nnz), rows)
  col(:nnz) = col(rows%item)
  values = values(rows%item)
end subroutine adfor_packed_jacobian

! Hands over the values, after adfor_packed_jacobian has succeeded.
subroutine adfor_packed_values(val)
  use adfor_packed_rows
  implicit none
  real(real64), intent(out) :: val(*)

  val(:size(values)) = values
  deallocate (values)
end subroutine adfor_packed_values
