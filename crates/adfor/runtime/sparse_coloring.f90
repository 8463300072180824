! Greedy colouring. Each row keeps the colours of its columns as bits, so a long row is never searched.
module adfor_coloring
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  use adfor_color_orders
  implicit none
  private
  public :: best_coloring, both_triangles

  integer, parameter :: window = bit_size(0_int64)

contains

  ! Keeps the best of the orders, and stops at LEAST colours. The columns in CLIQUE must all differ. An order needs at
  ! least the colours of its first columns, so it is tried on those, and in full only while it is the most promising.
  subroutine best_coloring(star, rows, columns, clique, least, color, ncolor)
    logical, intent(in) :: star
    type(lists), intent(in) :: rows, columns
    integer, intent(in) :: clique(:), least
    integer, intent(out), contiguous :: color(:)
    integer, intent(out) :: ncolor
    integer, parameter :: shortest_preview = 256, preview_share = 32
    integer, allocatable :: order(:), trial(:)
    integer :: bound(largest_first:smallest_last), length(largest_first:smallest_last), fewest, kind, n, preview

    n = size(color)
    ncolor = 0
    if (n == 0) return
    ncolor = huge(ncolor)
    allocate (order(n), trial(n))
    preview = max(shortest_preview, n/preview_share)
    length = merge(preview, n, 4*preview <= n)
    bound = max(least, 1)
    do while (minval(bound) < ncolor)
      kind = minloc(bound, 1)
      call column_order(kind, rows, columns, order(:length(kind)))
      fewest = huge(fewest)
      ! A stricter colouring serves too, and these orders were made for it.
      if (star .and. any(kind == [saturation, nearby_saturation])) call attempt(.false.)
      call attempt(star)
      bound(kind) = max(bound(kind), fewest)
      length(kind) = n
    end do

  contains

    subroutine attempt(star)
      logical, intent(in) :: star
      integer :: used

      call first_fit(star, size(rows%start) - 1, columns%start, columns%item, clique, ncolor - 1, &
                     order(:length(kind)), trial, used)
      fewest = min(fewest, used)
      if (length(kind) < n .or. used >= ncolor) return
      color = trial
      ncolor = used
    end subroutine

  end subroutine

  ! Gives each column of ORDER in turn the lowest colour that it may have, in one pass for each window of colours. It
  ! gives up as soon as NCOLOR passes MOST. With STAR, two columns may share a colour although they share row i, if
  ! column i has a lower one: then no path of four columns has just two colours.
  subroutine first_fit(star, m, start, item, clique, most, order, color, ncolor)
    logical, value :: star
    integer, intent(in) :: m, start(*), item(*), clique(:), most
    integer, intent(in), contiguous :: order(:)
    integer, intent(out), contiguous :: color(:)
    integer, intent(out) :: ncolor
    integer(int64), allocatable :: used(:)
    integer(int64) :: barred
    integer, allocatable :: waiting(:), done(:)
    integer :: at, base, count, finished, i, j, k, left

    allocate (used(m), source=0_int64)
    allocate (waiting, source=order)
    allocate (done(size(color)))
    color = 0
    color(clique) = [(k, k=1, size(clique))]
    ncolor = size(clique)
    count = size(waiting)
    do base = 0, size(color) - 1, window
      finished = 0
      do k = base + 1, min(base + window, size(clique))
        call occupy(clique(k), k - base - 1, start, item, used)
        finished = finished + 1
        done(finished) = clique(k)
      end do
      left = 0
      do k = 1, count
        j = waiting(k)
        if (color(j) /= 0) cycle
        barred = 0
        do at = start(j), start(j + 1) - 1
          i = item(at)
          if (.not. star) then
            barred = ior(barred, used(i))
          else if (color(i) == 0) then
            barred = ior(barred, used(i))
          else if (color(i) > base) then
            barred = ior(barred, iand(used(i), maskr(color(i) - base, int64)))
          end if
        end do
        if (barred == not(0_int64)) then
          left = left + 1
          waiting(left) = j
        else
          color(j) = base + trailz(not(barred)) + 1
          ncolor = max(ncolor, color(j))
          if (ncolor > most) return
          call occupy(j, color(j) - base - 1, start, item, used)
          finished = finished + 1
          done(finished) = j
        end if
      end do
      count = left
      if (count == 0) return
      do k = 1, finished
        used(item(start(done(k)):start(done(k) + 1) - 1)) = 0
      end do
    end do
  end subroutine

  subroutine occupy(column, bit, start, item, used)
    integer, value :: column, bit
    integer, intent(in) :: start(*), item(*)
    integer(int64), intent(inout) :: used(*)
    integer :: at

    do at = start(column), start(column + 1) - 1
      used(item(at)) = ibset(used(item(at)), bit)
    end do
  end subroutine

  ! The sorted rows of a symmetric matrix with a full diagonal, from its sorted lower triangle.
  subroutine both_triangles(n, row, col, rows)
    integer, intent(in) :: n
    integer, intent(in), contiguous :: row(:), col(:)
    type(lists), intent(out) :: rows
    ! The places for each row's next entries on the left and on the right of the diagonal.
    integer, allocatable :: left(:), right(:)
    integer :: diagonal, i, j, k

    allocate (left(n), right(n), source=0)
    do k = 1, size(row)
      if (row(k) == col(k)) cycle
      left(row(k)) = left(row(k)) + 1
      right(col(k)) = right(col(k)) + 1
    end do
    allocate (rows%start(n + 1), rows%item(n + 2*sum(left)))
    rows%start(1) = 1
    do i = 1, n
      diagonal = rows%start(i) + left(i)
      rows%item(diagonal) = i
      rows%start(i + 1) = diagonal + right(i) + 1
      left(i) = rows%start(i)
      right(i) = diagonal + 1
    end do
    do k = 1, size(row)
      i = row(k)
      j = col(k)
      if (i == j) cycle
      rows%item(left(i)) = j
      left(i) = left(i) + 1
      rows%item(right(j)) = i
      right(j) = right(j) + 1
    end do
  end subroutine

end module adfor_coloring

! Colours the N columns so that no two of one colour share a row.
subroutine adfor_color_jacobian(m, n, nnz, row, col, color, ncolor)
  use, intrinsic :: iso_fortran_env, only: error_unit
  use adfor_sparse
  use adfor_coloring
  implicit none
  integer, intent(in) :: m, n, nnz, row(nnz), col(nnz)
  integer, intent(out) :: color(n), ncolor
  integer, parameter :: dense = 500
  type(lists) :: rows, columns
  integer, allocatable :: clique(:)
  integer :: i, least

  call check_pattern('adfor_color_jacobian', .false., m, n, nnz, row, col)
  ! Sorted lists make the colours independent of the order of the entries.
  call grouped(n, col, columns, row)
  call transposed(m, columns, rows)
  call transposed(n, rows, columns)
  least = longest(rows)
  allocate (clique(0))
  if (least >= dense) then
    i = maxloc(rows%start(2:) - rows%start(:m), 1)
    clique = rows%item(rows%start(i):rows%start(i + 1) - 1)
    if (least/10 > nnz/m .or. m < least/10) write (error_unit, '(a)') 'adfor: adfor_color_jacobian: note: row ' &
      //text(i)//' alone forces '//text(least)//' colours; reverse mode or packed storage may be much faster'
  end if
  call best_coloring(.false., rows, columns, clique, least, color, ncolor)
end subroutine adfor_color_jacobian

! A star colouring of the symmetric matrix whose lower triangle is given.
subroutine adfor_color_hessian(n, nnz, row, col, color, ncolor)
  use adfor_sparse
  use adfor_coloring
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz)
  integer, intent(out) :: color(n), ncolor
  type(lists) :: rows, order

  call check_pattern('adfor_color_hessian', .true., n, n, nnz, row, col)
  if (is_sorted(row, col)) then
    call both_triangles(n, row, col, rows)
  else
    call sorted_order(n, n, row, col, order)
    call both_triangles(n, row(order%item), col(order%item), rows)
  end if
  call best_coloring(.true., rows, rows, [integer ::], merge(2, 1, size(rows%item) > n), color, ncolor)
end subroutine adfor_color_hessian
