! Index sets, for patterns. A set is an independent or a node that joins two older sets, and never changes. A small
! set is a list without repeats, so that loops stop making new ones. Larger sets are joined without a look inside,
! so that a sum of n terms takes n steps.
module adfor_sets
  use, intrinsic :: iso_fortran_env, only: real64
  use adfor_handles
  use adfor_sparse
  implicit none

  integer, parameter :: small = 16, countless = 2**30 - 1

  type node
    integer :: left, right
    ! The independents below it, with repeats. Less than 1 marks a pair, which stands for left times right in a
    ! Hessian, and for the pairs of set -weight.
    integer :: weight
  end type

  ! Sets n + 1 to last are nodes.
  integer :: n = 0, last = 0
  type(node), allocatable :: nodes(:)
  ! For each independent, some small set that holds it, or 0.
  integer, allocatable :: holder(:)
  !$omp threadprivate(n, last, nodes, holder)

contains

  subroutine enlarge_nodes()
    type(node), allocatable :: larger(:)
    integer :: room, status

    room = room_for(last, 'index sets')
    allocate (larger(n + 1:room), stat=status)
    if (status /= 0) call adfor_out_of_memory('index sets', room)
    larger(:last) = nodes
    call move_alloc(larger, nodes)
  end subroutine

  integer function new_node(left, right, weight)
    integer, value :: left, right, weight

    if (last == ubound(nodes, 1)) call enlarge_nodes()
    new_node = last + 1
    nodes(new_node) = node(left, right, weight)
    last = new_node
  end function

  pure integer function weight_of(set)
    integer, value :: set

    weight_of = 1
    if (set > n) weight_of = merge(countless, nodes(set)%weight, nodes(set)%weight < 1)
  end function

  integer function union(a, b)
    integer, value :: a, b
    integer :: greater, lesser, have, offered

    union = max(a, b)
    if (a == b .or. min(a, b) == 0) return
    greater = a
    lesser = b
    have = weight_of(a)
    offered = weight_of(b)
    if (have < offered) then
      greater = b
      lesser = a
    end if
    if (max(have, offered) > small) then
      union = greater
      if (nodes(greater)%left == lesser .or. nodes(greater)%right == lesser) return
    else if (have + offered > 2) then
      union = small_union(greater, lesser, max(have, offered), min(have, offered))
      return
    end if
    union = new_node(greater, lesser, min(have + offered, countless))
  end function

  integer function small_union(greater, lesser, have, offered) result(union)
    integer, value :: greater, lesser, have, offered
    integer :: added, j, k, set, other(small)

    set = greater
    do k = 2, have
      holder(nodes(set)%right) = greater
      set = nodes(set)%left
    end do
    holder(set) = greater
    added = 0
    set = lesser
    do k = 1, offered
      j = set
      if (k < offered) then
        j = nodes(set)%right
        set = nodes(set)%left
      end if
      other(added + 1) = j
      added = added + merge(0, 1, holder(j) == greater)
    end do
    if (have + added > small) then
      union = new_node(greater, lesser, have + offered)
      return
    end if
    union = greater
    do k = 1, added
      union = new_node(union, other(k), have + k)
    end do
  end function

  integer function with_pairs(earlier, a, b)
    integer, value :: earlier, a, b

    with_pairs = earlier
    if (min(a, b) > 0) with_pairs = new_node(a, b, -earlier)
  end function

end module adfor_sets

subroutine adfor_sets_begin(independents)
  use adfor_convergence, only: close_sets, iterate_set
  use adfor_sets
  implicit none
  integer, intent(in) :: independents
  ! Room that is never touched costs nothing, and saves copying the nodes as they grow.
  integer, parameter :: nodes_each = 16, most_ahead = 2**16
  external :: adfor_sets_close, adfor_sets_iterate

  !$omp critical (adfor_watch_lock)
  if (.not. associated(iterate_set)) iterate_set => adfor_sets_iterate
  if (.not. associated(close_sets)) close_sets => adfor_sets_close
  !$omp end critical (adfor_watch_lock)
  n = independents
  last = n
  if (allocated(nodes)) deallocate (nodes, holder)
  allocate (holder(n), source=0)
  allocate (nodes(n + 1:max(room_for(n, 'independents'), nodes_each*min(n, most_ahead))))
end subroutine adfor_sets_begin

function adfor_union(a, b)
  use adfor_sets
  implicit none
  real(real64), intent(in) :: a, b
  real(real64) :: adfor_union

  adfor_union = handle(union(number_of(a, last), number_of(b, last)))
end function adfor_union

! The set of pairs EARLIER, with the entries of a Hessian that have one index in A and the other in B.
function adfor_add_pairs(earlier, a, b)
  use adfor_sets
  implicit none
  real(real64), intent(in) :: earlier, a, b
  real(real64) :: adfor_add_pairs

  adfor_add_pairs = handle(with_pairs(number_of(earlier, last), number_of(a, last), number_of(b, last)))
end function adfor_add_pairs

function adfor_pairs(a, b)
  use adfor_sets
  implicit none
  real(real64), intent(in) :: a, b
  real(real64) :: adfor_pairs

  adfor_pairs = handle(with_pairs(0, number_of(a, last), number_of(b, last)))
end function adfor_pairs
