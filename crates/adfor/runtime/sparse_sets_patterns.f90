! Turns the sets of the dependents into a pattern. Searching the nodes below each is fast where little is shared. If
! that takes too long, sweeps over all nodes with a bit for each of 64 independents take over.
module adfor_set_patterns
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sets
  implicit none
  private
  public :: entries, search_rows, sweep_rows, search_pairs, sweep_pairs, pairs_below, deliver

  integer, parameter :: bits = bit_size(0_int64)

  type entries
    integer :: count = 0
    integer, allocatable :: row(:), col(:)
  end type

  type search
    ! Which search last met each set, and the sets that this one has yet to open.
    integer, allocatable :: met(:), pending(:)
    ! The steps that are left before sweeps would have been cheaper.
    integer(int64) :: budget
  end type

contains

  subroutine add(found, i, j)
    type(entries), intent(inout) :: found
    integer, value :: i, j

    if (.not. allocated(found%row)) allocate (found%row(0), found%col(0))
    if (found%count == size(found%row)) then
      call enlarge(found%row)
      call enlarge(found%col)
    end if
    found%count = found%count + 1
    found%row(found%count) = i
    found%col(found%count) = j
  end subroutine

  subroutine enlarge(table)
    integer, allocatable, intent(inout) :: table(:)
    integer, allocatable :: larger(:)
    integer :: room, status

    room = room_for(size(table), 'entries in the pattern')
    allocate (larger(room), stat=status)
    if (status /= 0) call adfor_out_of_memory('the pattern', room)
    larger(:size(table)) = table
    call move_alloc(larger, table)
  end subroutine

  subroutine begin(state)
    type(search), intent(out) :: state

    allocate (state%met(last), source=0)
    allocate (state%pending(last))
    state%budget = 2_int64*last*(n/bits + 1)
  end subroutine

  ! Adds (label, j) for each independent j in the set that no search with this stamp has met.
  subroutine visit(state, set, stamp, label, found)
    type(search), intent(inout) :: state
    integer, value :: set, stamp, label
    type(entries), intent(inout) :: found
    integer :: depth

    if (set == 0) return
    depth = 1
    state%pending(1) = set
    do while (depth > 0)
      set = state%pending(depth)
      depth = depth - 1
      do while (state%met(set) /= stamp)
        state%met(set) = stamp
        state%budget = state%budget - 1
        if (set <= n) then
          call add(found, label, set)
        else
          depth = depth + 1
          state%pending(depth) = nodes(set)%left
          set = nodes(set)%right
        end if
      end do
    end do
  end subroutine

  ! False if it gave up.
  logical function search_rows(sets, found)
    integer, intent(in) :: sets(:)
    type(entries), intent(out) :: found
    type(search) :: state
    integer :: i

    call begin(state)
    do i = 1, size(sets)
      if (state%budget < 0) exit
      call visit(state, sets(i), i, i, found)
    end do
    search_rows = i > size(sets)
  end function

  ! Which of the independents from FIRST on each set holds.
  subroutine sweep_members(first, members)
    integer, intent(in) :: first
    integer(int64), intent(out) :: members(0:last)
    integer :: set

    members(:n) = 0
    do set = first, min(n, first + bits - 1)
      members(set) = ibset(0_int64, set - first)
    end do
    do set = n + 1, last
      members(set) = ior(members(nodes(set)%left), members(nodes(set)%right))
    end do
  end subroutine

  subroutine add_bits(found, i, first, mask)
    type(entries), intent(inout) :: found
    integer, value :: i, first
    integer(int64), value :: mask

    do while (mask /= 0)
      call add(found, i, first + trailz(mask))
      mask = ibclr(mask, trailz(mask))
    end do
  end subroutine

  subroutine sweep_rows(sets, found)
    integer, intent(in) :: sets(:)
    type(entries), intent(out) :: found
    integer(int64), allocatable :: members(:)
    integer :: first, i

    allocate (members(0:last))
    do first = 1, n, bits
      call sweep_members(first, members)
      do i = 1, size(sets)
        call add_bits(found, i, first, members(sets(i)))
      end do
    end do
  end subroutine

  ! The pairs that reach a dependent, each with its lighter set as the row.
  subroutine pairs_below(sets, pairs)
    integer, intent(in) :: sets(:)
    type(entries), intent(out) :: pairs
    logical, allocatable :: reached(:)
    integer :: i, left, right, set

    allocate (reached(0:last), source=.false.)
    do i = 1, size(sets)
      reached(sets(i)) = .true.
    end do
    do set = last, n + 1, -1
      if (.not. reached(set)) cycle
      left = nodes(set)%left
      right = nodes(set)%right
      if (nodes(set)%weight /= 0) then
        reached(left) = .true.
        reached(right) = .true.
      else if (weight_of(left) <= weight_of(right)) then
        call add(pairs, left, right)
      else
        call add(pairs, right, left)
      end if
    end do
  end subroutine

  ! Opens only the lighter set of each pair, and then searches all partners of one independent together. So a long
  ! sum that meets the same independent again and again is searched once. False if it gave up.
  logical function search_pairs(pairs, found)
    type(entries), intent(in) :: pairs
    type(entries), intent(out) :: found
    type(search) :: state
    type(entries) :: meetings
    type(lists) :: partners
    integer :: i, k

    search_pairs = pairs%count == 0
    if (search_pairs) return
    call begin(state)
    do k = 1, pairs%count
      if (state%budget < 0 .or. meetings%count/32 > max(last, 2**20)) return
      call visit(state, pairs%row(k), -k, pairs%col(k), meetings)
    end do
    call grouped(n, meetings%col(:meetings%count), partners, meetings%row(:meetings%count))
    do i = 1, n
      if (state%budget < 0) return
      do k = partners%start(i), partners%start(i + 1) - 1
        call visit(state, partners%item(k), i, i, found)
      end do
    end do
    search_pairs = .true.
  end function

  subroutine sweep_pairs(pairs, found)
    type(entries), intent(in) :: pairs
    type(entries), intent(out) :: found
    integer(int64), allocatable :: members(:), partners(:)
    integer :: first, k, set

    allocate (members(0:last), partners(last))
    do first = 1, n, bits
      call sweep_members(first, members)
      partners = 0
      do k = 1, pairs%count
        partners(pairs%row(k)) = ior(partners(pairs%row(k)), members(pairs%col(k)))
      end do
      do set = last, n + 1, -1
        partners(nodes(set)%left) = ior(partners(nodes(set)%left), partners(set))
        partners(nodes(set)%right) = ior(partners(nodes(set)%right), partners(set))
      end do
      do set = 1, n
        call add_bits(found, set, first, partners(set))
      end do
    end do
  end subroutine

  ! Returns the entries by row and column, each once, and frees the sets.
  subroutine deliver(found, m, maxnz, nnz, row, col, info)
    type(entries), intent(inout) :: found
    integer, intent(in) :: m, maxnz
    integer, intent(out) :: nnz, row(*), col(*), info
    type(lists) :: rows, columns
    integer :: at, i, j, previous

    deallocate (nodes)
    nnz = 0
    if (found%count > 0) then
      call grouped(n, found%col(:found%count), columns, found%row(:found%count))
      deallocate (found%row, found%col)
      call transposed(m, columns, rows)
      do i = 1, m
        previous = 0
        do at = rows%start(i), rows%start(i + 1) - 1
          j = rows%item(at)
          if (j == previous) cycle
          previous = j
          nnz = nnz + 1
          if (nnz > maxnz) cycle
          row(nnz) = i
          col(nnz) = j
        end do
      end do
    end if
    info = merge(1, 0, nnz > max(maxnz, 0))
  end subroutine

end module adfor_set_patterns

subroutine adfor_sets_jacobian(m, dependents, maxnz, nnz, row, col, info)
  use adfor_sets
  use adfor_set_patterns
  implicit none
  integer, intent(in) :: m, maxnz
  real(real64), intent(in) :: dependents(m)
  integer, intent(out) :: nnz, row(*), col(*), info
  type(entries) :: found
  integer, allocatable :: sets(:)

  allocate (sets(m))
  sets(:) = number_of(dependents, last)
  if (.not. search_rows(sets, found)) call sweep_rows(sets, found)
  call deliver(found, m, maxnz, nnz, row, col, info)
end subroutine adfor_sets_jacobian

subroutine adfor_sets_hessian(m, dependents, maxnz, nnz, row, col, info)
  use adfor_sets
  use adfor_set_patterns
  implicit none
  integer, intent(in) :: m, maxnz
  real(real64), intent(in) :: dependents(m)
  integer, intent(out) :: nnz, row(*), col(*), info
  type(entries) :: pairs, found
  integer :: k, lesser

  call pairs_below(number_of(dependents, last), pairs)
  if (.not. search_pairs(pairs, found)) call sweep_pairs(pairs, found)
  do k = 1, found%count
    lesser = min(found%row(k), found%col(k))
    found%row(k) = max(found%row(k), found%col(k))
    found%col(k) = lesser
  end do
  call deliver(found, n, maxnz, nnz, row, col, info)
end subroutine adfor_sets_hessian
