! Turns the pairs of sets that reach the dependents into the lower triangle of a Hessian's pattern.
module adfor_symmetric_patterns
  use, intrinsic :: iso_fortran_env, only: int8, int64
  use adfor_set_patterns
  implicit none
  private
  public :: mark_reached, search_pairs, sweep_pairs, deliver_falling_columns

  ! A set whose independents each have an entry with the owner of the list. It is negated if they know that too.
  type meeting
    integer :: partner, next
  end type

  ! A linked list for each independent.
  type partner_lists
    integer :: count = 0
    integer, allocatable :: head(:)
    type(meeting), allocatable :: links(:)
  end type

contains

  ! Leaves 1 in REACHED for each node below the sets, but for the index sets that form pairs.
  subroutine mark_reached(sets, nodes, reached)
    integer, intent(in) :: sets(:)
    type(node), intent(in) :: nodes(n + 1:last)
    integer(int8), intent(out) :: reached(0:last)
    integer :: i, set

    reached = 0
    do i = 1, size(sets)
      reached(sets(i)) = 1
    end do
    do set = last, n + 1, -1
      if (reached(set) == 0) cycle
      if (nodes(set)%weight > 0) then
        reached(nodes(set)%left) = 1
        reached(nodes(set)%right) = 1
      else
        reached(-nodes(set)%weight) = 1
      end if
    end do
  end subroutine

  subroutine reserve_links(partners, more)
    type(partner_lists), intent(inout) :: partners
    integer, value :: more
    type(meeting), allocatable :: larger(:)
    integer :: room, status

    do while (more > size(partners%links) - partners%count)
      room = room_for(size(partners%links), 'entries in the pattern')
      allocate (larger(room), stat=status)
      if (status /= 0) call adfor_out_of_memory('the pattern', room)
      larger(:partners%count) = partners%links(:partners%count)
      call move_alloc(larger, partners%links)
    end do
  end subroutine

  ! There must be room.
  subroutine meet(partners, j, partner)
    type(partner_lists), intent(inout) :: partners
    integer, value :: j, partner

    partners%count = partners%count + 1
    partners%links(partners%count) = meeting(partner, partners%head(j))
    partners%head(j) = partners%count
  end subroutine

  ! Opens only the lighter set of each pair, and gives its independents the other as a partner. False if it gave up.
  logical function find_partners(state, reached, partners)
    type(search), intent(inout) :: state
    integer(int8), intent(in) :: reached(0:last)
    type(partner_lists), intent(out) :: partners
    integer :: at, lighter, pair, partner, weight

    allocate (partners%head(n), source=0)
    allocate (partners%links(last - n))
    find_partners = .false.
    do pair = n + 1, last
      if (reached(pair) == 0 .or. nodes(pair)%weight > 0) cycle
      lighter = nodes(pair)%left
      partner = nodes(pair)%right
      weight = weight_of(lighter)
      if (lighter == partner) then
        partner = -partner
      else if (weight_of(partner) < weight) then
        partner = lighter
        lighter = nodes(pair)%right
        weight = weight_of(lighter)
      end if
      if (weight <= small) then
        if (weight > size(partners%links) - partners%count) call reserve_links(partners, weight)
        do while (lighter > n)
          call meet(partners, nodes(lighter)%right, partner)
          lighter = nodes(lighter)%left
        end do
        call meet(partners, lighter, partner)
      else
        if (state%budget < 0 .or. partners%count/32 > max(last, 2**20)) return
        call collect(state, lighter, -pair)
        call reserve_links(partners, state%count)
        do at = 1, state%count
          call meet(partners, state%members(at), partner)
        end do
      end if
    end do
    find_partners = .true.
  end function

  ! Searches all partners of one independent together, so a long sum that meets it again and again is searched once.
  ! An entry above the diagonal is handed to its row, whose turn is yet to come. So the entries are found once each, by
  ! falling column. False if it gave up.
  logical function search_pairs(reached, found)
    integer(int8), intent(in) :: reached(0:last)
    type(entries), intent(out) :: found
    type(search) :: state
    type(partner_lists) :: partners
    integer :: at, i, j
    logical :: is_mutual

    call begin(state)
    search_pairs = .false.
    if (.not. find_partners(state, reached, partners)) return
    call reserve(found, partners%count)
    do j = n, 1, -1
      if (state%budget < 0) return
      is_mutual = .true.
      state%count = 0
      at = partners%head(j)
      do while (at > 0)
        call enter(state, abs(partners%links(at)%partner), j)
        if (partners%links(at)%partner > 0) is_mutual = .false.
        at = partners%links(at)%next
      end do
      if (state%depth > 0) call descend(state, j)
      if (state%count > size(found%row) - found%count) call reserve(found, state%count)
      if (.not. is_mutual) call reserve_links(partners, state%count)
      do at = 1, state%count
        i = state%members(at)
        if (i >= j) then
          call add(found, i, j)
        else if (.not. is_mutual) then
          call meet(partners, i, -j)
        end if
      end do
    end do
    search_pairs = .true.
  end function

  ! Finds the entries in no order, and perhaps twice.
  subroutine sweep_pairs(reached, found)
    integer(int8), intent(in) :: reached(0:last)
    type(entries), intent(out) :: found
    integer(int64), allocatable :: members(:), partners(:)
    integer :: first, k, lesser, set

    allocate (members(0:last), partners(last))
    do first = 1, n, bits
      call sweep_members(first, members)
      partners = 0
      do set = last, n + 1, -1
        if (reached(set) /= 0 .and. nodes(set)%weight < 1) then
          partners(nodes(set)%left) = ior(partners(nodes(set)%left), members(nodes(set)%right))
        end if
        partners(nodes(set)%left) = ior(partners(nodes(set)%left), partners(set))
        partners(nodes(set)%right) = ior(partners(nodes(set)%right), partners(set))
      end do
      do set = 1, n
        call add_bits(found, set, first, partners(set))
      end do
    end do
    do k = 1, found%count
      lesser = min(found%row(k), found%col(k))
      found%row(k) = max(found%row(k), found%col(k))
      found%col(k) = lesser
    end do
  end subroutine

  ! As `deliver`, for entries without repeats whose columns never rise.
  subroutine deliver_falling_columns(found, maxnz, nnz, row, col, info)
    type(entries), intent(in) :: found
    integer, intent(in) :: maxnz
    integer, intent(out) :: nnz, row(*), col(*), info
    integer, allocatable :: ends(:)
    integer :: at, i, k

    deallocate (nodes, holder)
    nnz = found%count
    info = merge(1, 0, nnz > max(maxnz, 0))
    allocate (ends(n), source=0)
    do k = 1, found%count
      ends(found%row(k)) = ends(found%row(k)) + 1
    end do
    do i = 2, n
      ends(i) = ends(i) + ends(i - 1)
    end do
    do k = 1, found%count
      at = ends(found%row(k))
      ends(found%row(k)) = at - 1
      if (at > maxnz) cycle
      row(at) = found%row(k)
      col(at) = found%col(k)
    end do
  end subroutine

end module adfor_symmetric_patterns

subroutine adfor_sets_hessian(m, dependents, maxnz, nnz, row, col, info)
  use, intrinsic :: iso_fortran_env, only: int8
  use adfor_set_patterns
  use adfor_symmetric_patterns
  implicit none
  integer, intent(in) :: m, maxnz
  real(real64), intent(in) :: dependents(m)
  integer, intent(out) :: nnz, row(*), col(*), info
  type(entries) :: found
  integer(int8), allocatable :: reached(:)

  allocate (reached(0:last))
  call mark_reached(number_of(dependents, last), nodes, reached)
  if (search_pairs(reached, found)) then
    call deliver_falling_columns(found, maxnz, nnz, row, col, info)
  else
    call sweep_pairs(reached, found)
    call deliver(found, n, maxnz, nnz, row, col, info)
  end if
end subroutine adfor_sets_hessian
