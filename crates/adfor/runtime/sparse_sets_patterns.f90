! Turns the sets of the dependents into a pattern. Searching the nodes below each is fast where little is shared. If
! that takes too long, sweeps over all nodes with a bit for each of 64 independents take over.
module adfor_set_patterns
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_sets
  implicit none

  integer, parameter :: bits = bit_size(0_int64), tiny_set = 4

  type entries
    integer :: count = 0
    integer, allocatable :: row(:), col(:)
  end type

  type search
    ! Which search last met each independent, and those that this one has found.
    integer, allocatable :: seen(:), members(:)
    integer :: count = 0
    ! Which search last met each node, and those that this one has yet to open. Tiny sets need neither.
    integer, allocatable :: met(:), pending(:)
    integer :: depth = 0
    ! The steps that are left before sweeps would have been cheaper.
    integer(int64) :: budget
  end type

contains

  subroutine reserve(found, more)
    type(entries), intent(inout) :: found
    integer, value :: more

    if (.not. allocated(found%row)) allocate (found%row(more), found%col(more))
    do while (more > size(found%row) - found%count)
      call enlarge(found%row)
      call enlarge(found%col)
    end do
  end subroutine

  ! There must be room.
  subroutine add(found, i, j)
    type(entries), intent(inout) :: found
    integer, value :: i, j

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

    allocate (state%seen(n), source=0)
    allocate (state%members(n))
    state%budget = 2_int64*last*(n/bits + 1)
  end subroutine

  ! Adds a set to the search with this stamp. Its members are complete after `descend`.
  subroutine enter(state, set, stamp)
    type(search), intent(inout) :: state
    integer, value :: set, stamp

    if (weight_of(set) > tiny_set) then
      call postpone(state, set, stamp)
      return
    end if
    do while (set > n)
      call admit(state, nodes(set)%right, stamp)
      set = nodes(set)%left
    end do
    call admit(state, set, stamp)
  end subroutine

  subroutine admit(state, j, stamp)
    type(search), intent(inout) :: state
    integer, value :: j, stamp

    if (state%seen(j) == stamp) return
    state%seen(j) = stamp
    state%count = state%count + 1
    state%members(state%count) = j
  end subroutine

  subroutine postpone(state, set, stamp)
    type(search), intent(inout) :: state
    integer, value :: set, stamp

    if (.not. allocated(state%met)) then
      allocate (state%met(n + 1:last), source=0)
      allocate (state%pending(last - n))
    end if
    if (state%met(set) == stamp) return
    state%met(set) = stamp
    state%depth = state%depth + 1
    state%pending(state%depth) = set
  end subroutine

  subroutine descend(state, stamp)
    type(search), intent(inout) :: state
    integer, value :: stamp
    integer :: right, set

    do while (state%depth > 0)
      set = state%pending(state%depth)
      state%depth = state%depth - 1
      do
        state%budget = state%budget - 2
        right = nodes(set)%right
        set = nodes(set)%left
        if (right > n) then
          call postpone(state, right, stamp)
        else if (right > 0) then
          call admit(state, right, stamp)
        end if
        if (set <= n) then
          if (set > 0) call admit(state, set, stamp)
          exit
        end if
        if (state%met(set) == stamp) exit
        state%met(set) = stamp
      end do
    end do
  end subroutine

  ! Leaves the independents of one set in the members of the search.
  subroutine collect(state, set, stamp)
    type(search), intent(inout) :: state
    integer, value :: set, stamp

    state%count = 0
    if (set == 0) return
    call enter(state, set, stamp)
    call descend(state, stamp)
  end subroutine

  ! False if it gave up.
  logical function search_rows(sets, found)
    integer, intent(in) :: sets(:)
    type(entries), intent(out) :: found
    type(search) :: state
    integer :: i, k

    call begin(state)
    do i = 1, size(sets)
      if (state%budget < 0) exit
      call collect(state, sets(i), i)
      call reserve(found, state%count)
      do k = 1, state%count
        call add(found, i, state%members(k))
      end do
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

    if (mask /= 0) call reserve(found, bits)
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

  ! The entries of a Jacobian, each once, from the handles of its rows.
  subroutine find_rows(dependents, found)
    real(real64), intent(in) :: dependents(:)
    type(entries), intent(out) :: found
    integer, allocatable :: sets(:)

    allocate (sets(size(dependents)))
    sets(:) = number_of(dependents, last)
    if (.not. search_rows(sets, found)) call sweep_rows(sets, found)
  end subroutine

  ! Returns the entries by row and column, each once, and frees the sets.
  subroutine deliver(found, m, maxnz, nnz, row, col, info)
    type(entries), intent(inout) :: found
    integer, intent(in) :: m, maxnz
    integer, intent(out) :: nnz, row(*), col(*), info
    type(lists) :: rows, columns
    integer :: at, i, j, previous

    deallocate (nodes, holder)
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

  call find_rows(dependents, found)
  call deliver(found, m, maxnz, nnz, row, col, info)
end subroutine adfor_sets_jacobian
