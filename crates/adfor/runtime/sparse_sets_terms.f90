! Plans the series for the Hessian of a weighted sum whose terms, the dependents, each have few independents. Those of
! one term get different colours. Then a series along one colour, or along two, serves every term at once.
!
! The series along single colours come first. Each series has a list of shares: a dependent, and the sum that its result
! goes to, or is taken from if that is negated. Sum j <= n is the curvature along independent j. The others belong to
! the entries off the diagonal, in order, and come to twice their values.
module adfor_terms
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  use adfor_coloring
  implicit none
  private
  public :: rows, columns, plan, series_without_colors, are_worthwhile, choose_colors, list_shares

  type series_plan
    ! Of each independent, and the two of each series, which may be equal.
    integer, allocatable :: color(:), left(:), right(:)
    ! Of each share.
    integer, allocatable :: series(:), dependent(:), sum(:)
  end type

  ! The pattern of the dependents' Jacobian.
  type(lists) :: rows, columns
  type(series_plan) :: plan
  !$omp threadprivate(rows, columns, plan)

contains

  pure integer(int64) function series_without_colors(n, nnz, row, col)
    integer, intent(in) :: n, nnz, row(nnz), col(nnz)

    series_without_colors = n + int(count(row /= col), int64)
  end function

  ! Whether so many colours are sure to save half of the series.
  pure logical function are_worthwhile(ncolor, series)
    integer, intent(in) :: ncolor
    integer(int64), intent(in) :: series

    are_worthwhile = ncolor*(ncolor + 1_int64) <= series
  end function

  logical function separates(color, ncolor)
    integer, intent(in) :: color(:), ncolor
    integer, allocatable :: last_row(:)
    integer :: at, i

    separates = .false.
    if (minval(color) < 1 .or. maxval(color) > ncolor) return
    allocate (last_row(ncolor), source=0)
    do i = 1, size(rows%start) - 1
      do at = rows%start(i), rows%start(i + 1) - 1
        if (last_row(color(rows%item(at))) == i) return
        last_row(color(rows%item(at))) = i
      end do
    end do
    separates = .true.
  end function

  ! Takes the caller's colours if they will do. A star colouring need not, since two independents of a term may
  ! have no entry in the Hessian. A single colour is not worth reading.
  subroutine choose_colors(n, given, ngiven, ncolor)
    integer, intent(in) :: n, given(*), ngiven
    integer, intent(out) :: ncolor

    allocate (plan%color(n))
    ncolor = ngiven
    if (ngiven > 1) then
      plan%color(:) = given(:n)
      if (separates(plan%color, ngiven)) return
    end if
    call best_coloring(.false., rows, columns, [integer ::], longest(rows), plan%color, ncolor)
  end subroutine

  ! SERIES is 0 if the shares are too many to count.
  subroutine list_shares(n, nnz, row, col, ncolor, series, shares)
    integer, intent(in) :: n, nnz, row(nnz), col(nnz), ncolor
    integer, intent(out) :: series, shares
    integer, allocatable :: series_of(:, :), both(:)
    integer(int64) :: total
    integer :: a, at, b, found, j, k, sum

    allocate (both(longest(columns)))
    total = size(columns%item)
    do k = 1, nnz
      if (row(k) == col(k)) cycle
      call find_terms_with(row(k), col(k), both, found)
      total = total + 3_int64*found
    end do
    series = 0
    shares = 0
    if (total >= huge(shares)) return

    allocate (plan%series(total), plan%dependent(total), plan%sum(total))
    allocate (plan%left(ncolor*(ncolor + 1)/2), plan%right(ncolor*(ncolor + 1)/2))
    allocate (series_of(ncolor, ncolor), source=0)
    do a = 1, ncolor
      call add_series(a, a)
    end do
    do j = 1, n
      do at = columns%start(j), columns%start(j + 1) - 1
        call add_share(plan%color(j), columns%item(at), j)
      end do
    end do
    sum = n
    do k = 1, nnz
      if (row(k) == col(k)) cycle
      sum = sum + 1
      call find_terms_with(row(k), col(k), both, found)
      a = plan%color(row(k))
      b = plan%color(col(k))
      if (found > 0 .and. series_of(a, b) == 0) call add_series(a, b)
      do at = 1, found
        call add_share(series_of(a, b), both(at), sum)
        call add_share(a, both(at), -sum)
        call add_share(b, both(at), -sum)
      end do
    end do

  contains

    subroutine add_series(left, right)
      integer, intent(in) :: left, right

      series = series + 1
      plan%left(series) = left
      plan%right(series) = right
      series_of(left, right) = series
      series_of(right, left) = series
    end subroutine

    subroutine add_share(source, dependent, target)
      integer, intent(in) :: source, dependent, target

      shares = shares + 1
      plan%series(shares) = source
      plan%dependent(shares) = dependent
      plan%sum(shares) = target
    end subroutine

  end subroutine

  ! Goes through the shorter column, since one independent may be in all terms.
  subroutine find_terms_with(first, second, terms, found)
    integer, intent(in) :: first, second
    integer, intent(out) :: terms(*), found
    integer :: at, i, rarer

    rarer = merge(first, second, &
                  columns%start(first + 1) - columns%start(first) < columns%start(second + 1) - columns%start(second))
    found = 0
    do at = columns%start(rarer), columns%start(rarer + 1) - 1
      i = columns%item(at)
      if (all(rows%item(rows%start(i):rows%start(i + 1) - 1) /= merge(second, first, rarer == first))) cycle
      found = found + 1
      terms(found) = i
    end do
  end subroutine

end module adfor_terms

! ANSWER is 1 if the colours promise to save more than it costs to find the terms' independents, and else 0.
subroutine adfor_terms_may_pay(m, n, nnz, row, col, ncolor, answer)
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_terms
  implicit none
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz), ncolor
  integer, intent(out) :: answer
  integer, parameter :: fewest_series = 400
  integer(int64) :: series

  series = series_without_colors(n, nnz, row, col)
  ! Some term has n/m independents or more, and needs as many colours.
  answer = merge(1, 0, series >= fewest_series .and. ncolor >= 1 .and. are_worthwhile(max(ncolor, n/max(1, m)), series))
end subroutine adfor_terms_may_pay

! Ends a sweep with index sets, and keeps the pattern for `adfor_plan_terms`.
subroutine adfor_sets_terms(m, dependents)
  use adfor_set_patterns
  use adfor_terms
  implicit none
  integer, intent(in) :: m
  real(real64), intent(in) :: dependents(m)
  type(entries) :: found

  call find_rows(dependents, found)
  deallocate (nodes, holder)
  call reserve(found, 0)
  call grouped(n, found%col(:found%count), columns, found%row(:found%count))
  call transposed(m, columns, rows)
end subroutine adfor_sets_terms

! SERIES is 0 if colours do not help. Otherwise `adfor_take_terms` must follow.
subroutine adfor_plan_terms(n, nnz, row, col, color, ncolor, series, shares)
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  use adfor_terms
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz), color(*), ncolor
  integer, intent(out) :: series, shares
  integer(int64) :: usual
  integer :: used

  series = 0
  shares = 0
  usual = series_without_colors(n, nnz, row, col)
  if (are_worthwhile(longest(rows), usual)) then
    call choose_colors(n, color, ncolor, used)
    if (are_worthwhile(used, usual)) call list_shares(n, nnz, row, col, used, series, shares)
    if (series == 0) deallocate (plan%color)
  end if
  deallocate (rows%start, rows%item, columns%start, columns%item)
end subroutine adfor_plan_terms

! Hands the plan over. The shares of series s are those from START(s) to START(s + 1) - 1.
subroutine adfor_take_terms(n, series, shares, color, left, right, start, dependent, sum)
  use adfor_sparse
  use adfor_terms
  implicit none
  integer, intent(in) :: n, series, shares
  integer, intent(out) :: color(n), left(series), right(series), start(series + 1), dependent(shares), sum(shares)
  type(lists) :: order

  color = plan%color
  left = plan%left(:series)
  right = plan%right(:series)
  call grouped(series, plan%series, order)
  start = order%start
  dependent = plan%dependent(order%item)
  sum = plan%sum(order%item)
  deallocate (plan%color, plan%left, plan%right, plan%series, plan%dependent, plan%sum)
end subroutine adfor_take_terms
