! Greedy colouring. Each row keeps the colours of its columns as bits, so a long row is never searched.
module adfor_coloring
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sparse
  use adfor_color_orders
  implicit none
  private
  public :: best_coloring

  integer, parameter :: window = bit_size(0_int64)

contains

  ! Tries the orders until one needs no more than LEAST colours. The columns in CLIQUE must all differ.
  subroutine best_coloring(star, rows, columns, clique, least, color, ncolor)
    logical, intent(in) :: star
    type(lists), intent(in) :: rows, columns
    integer, intent(in) :: clique(:), least
    integer, intent(out), contiguous :: color(:)
    integer, intent(out) :: ncolor
    integer, parameter :: kinds(*) = [largest_first, natural, saturation, incidence_degree, smallest_last]
    integer, allocatable :: order(:), trial(:)
    integer :: k

    ncolor = 0
    if (size(color) == 0) return
    ncolor = huge(ncolor)
    allocate (order(size(color)), trial(size(color)))
    do k = 1, size(kinds)
      call column_order(kinds(k), rows, columns, order)
      call try(star)
      ! A stricter colouring serves too, and this order was made for it.
      if (star .and. kinds(k) == saturation) call try(.false.)
      if (ncolor <= max(least, 1)) exit
    end do

  contains

    subroutine try(star)
      logical, intent(in) :: star

      call first_fit(star, size(rows%start) - 1, columns%start, columns%item, clique, ncolor - 1, order, trial)
      if (any(trial == 0) .or. maxval(trial) >= ncolor) return
      color = trial
      ncolor = maxval(trial)
    end subroutine

  end subroutine

  ! Gives each column in turn the lowest colour that it may have, in one pass for each window of colours. Past MOST
  ! colours it gives up and leaves zeros. With STAR, two columns may share a colour although they share row i, if
  ! column i has a lower one: then no path of four columns has just two colours.
  subroutine first_fit(star, m, start, item, clique, most, order, color)
    logical, intent(in) :: star
    integer, intent(in) :: m, start(*), item(*), clique(:), most
    integer, intent(in), contiguous :: order(:)
    integer, intent(out), contiguous :: color(:)
    integer(int64), allocatable :: used(:)
    integer(int64) :: barred
    integer, allocatable :: waiting(:), done(:)
    integer :: at, base, count, finished, i, j, k, left

    allocate (used(m), source=0_int64)
    allocate (waiting, done, source=order)
    color = 0
    color(clique) = [(k, k=1, size(clique))]
    count = size(waiting)
    do base = 0, min(most, size(color)) - 1, window
      finished = 0
      do k = base + 1, min(base + window, size(clique))
        call take(clique(k))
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
          if (color(j) > most) return
          call take(j)
        end if
      end do
      count = left
      if (count == 0) return
      do k = 1, finished
        used(item(start(done(k)):start(done(k) + 1) - 1)) = 0
      end do
    end do

  contains

    subroutine take(column)
      integer, value :: column
      integer :: at

      do at = start(column), start(column + 1) - 1
        used(item(at)) = ibset(used(item(at)), color(column) - base - 1)
      end do
      finished = finished + 1
      done(finished) = column
    end subroutine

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
  integer :: i, longest

  call check_pattern('adfor_color_jacobian', .false., m, n, nnz, row, col)
  ! Sorted lists make the colours independent of the order of the entries.
  call grouped(n, col, columns, row)
  call transposed(m, columns, rows)
  call transposed(n, rows, columns)
  longest = max(0, maxval(rows%start(2:) - rows%start(:m)))
  allocate (clique(0))
  if (longest >= dense) then
    i = maxloc(rows%start(2:) - rows%start(:m), 1)
    clique = rows%item(rows%start(i):rows%start(i + 1) - 1)
    if (longest/10 > nnz/m .or. m < longest/10) write (error_unit, '(a)') 'adfor: adfor_color_jacobian: note: row ' &
      //text(i)//' alone forces '//text(longest)//' colours; reverse mode or packed storage may be much faster'
  end if
  call best_coloring(.false., rows, columns, clique, longest, color, ncolor)
end subroutine adfor_color_jacobian

! A star colouring of the symmetric matrix whose lower triangle is given.
subroutine adfor_color_hessian(n, nnz, row, col, color, ncolor)
  use adfor_sparse
  use adfor_coloring
  implicit none
  integer, intent(in) :: n, nnz, row(nnz), col(nnz)
  integer, intent(out) :: color(n), ncolor
  type(lists) :: rows, columns
  integer, allocatable :: below(:), beside(:), diagonal(:)
  integer :: j

  call check_pattern('adfor_color_hessian', .true., n, n, nnz, row, col)
  below = pack(row, row /= col)
  beside = pack(col, row /= col)
  allocate (diagonal(n))
  do j = 1, n
    diagonal(j) = j
  end do
  call grouped(n, [below, diagonal, beside], columns, [beside, diagonal, below])
  call transposed(n, columns, rows)
  call best_coloring(.true., rows, rows, [integer ::], min(size(below) + 1, 2), color, ncolor)
end subroutine adfor_color_hessian
