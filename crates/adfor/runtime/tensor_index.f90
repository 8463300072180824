! A tensor holds its derivatives by rising order. Within an order, each is named by the sorted list of its independents,
! and the lists are ordered by their last entries, then by those before.

! The number of derivatives of order 0 to DEGREE in N independents: C(N + DEGREE, DEGREE).
integer function adfor_tensor_size(n, degree)
  use, intrinsic :: iso_fortran_env, only: error_unit, int64
  implicit none
  integer, intent(in) :: n, degree
  integer(int64) :: count
  integer :: l

  if (n < 0) call adfor_bad_argument('adfor_tensor_size', 'n', n, 0)
  if (degree < 0) call adfor_bad_argument('adfor_tensor_size', 'degree', degree, 0)
  count = 1
  do l = 1, degree
    count = count*(int(n, int64) + l)/l
    if (count > huge(n)) then
      write (error_unit, '(a, i0, a, i0, a)') 'adfor: a tensor of degree ', degree, ' in ', n, &
        ' independents has more entries than an integer can count'
      flush (error_unit)
      stop 1
    end if
  end do
  adfor_tensor_size = int(count)
end function adfor_tensor_size

! The position of the derivative by the L independents in VARS, which may come in any order and repeat.
integer function adfor_tensor_index(n, l, vars) result(k)
  implicit none
  integer, intent(in) :: n, l, vars(l)
  integer, external :: adfor_tensor_size
  integer :: i, rank

  if (l < 0) call adfor_bad_argument('adfor_tensor_index', 'l', l, 0)
  k = 1
  if (l == 0) return
  if (minval(vars) < 1) call adfor_bad_argument('adfor_tensor_index', 'an entry of vars', minval(vars), 1)
  if (maxval(vars) > n) call adfor_bad_argument('adfor_tensor_index', 'n', n, maxval(vars))
  k = k + adfor_tensor_size(n, l - 1)
  do i = 1, l
    rank = count(vars(:i) <= vars(i)) + count(vars(i + 1:) < vars(i))
    if (vars(i) > 1) k = k + adfor_tensor_size(vars(i) - 2, rank)
  end do
end function adfor_tensor_index

! Steps VARS, a sorted list of L independents, to the next in the tensor. The first is all ones, and follows the last.
logical function adfor_tensor_next(n, l, vars) result(found)
  implicit none
  integer, intent(in) :: n, l
  integer, intent(inout) :: vars(l)
  integer :: i, limit

  found = .false.
  do i = 1, l
    limit = n
    if (i < l) limit = vars(i + 1)
    found = vars(i) < limit
    if (found) then
      vars(i) = vars(i) + 1
      return
    end if
    vars(i) = 1
  end do
end function adfor_tensor_next
