! The index sets at a fixed point, in three passes through its iteration. After the first, each set of the state gets
! a node that stands in for it. After the second, each such node also leads to the set that has become of it, so the
! nodes form cycles, which are then replaced by plain unions. After the third, the state gets those.

! SET is an element of the state after so many earlier PASSES, and NOTE is kept for it from one to the next.
subroutine adfor_sets_iterate(passes, set, note)
  use adfor_sets
  implicit none
  integer, intent(in) :: passes
  real(real64), intent(inout) :: set, note
  integer :: own

  own = number_of(set, last)
  select case (passes)
  case (0)
    note = handle(new_node(own, own, countless))
    set = note
  case (1)
    nodes(number_of(note, last))%right = own
    set = 0
  case default
    set = note
  end select
end subroutine adfor_sets_iterate

! Replaces each of the NOTES by a set without cycles. The nodes that lead to each other all get the same one, and
! Tarjan's search finds those groups, each after all that it leads to.
subroutine adfor_sets_close(count, notes)
  use adfor_sets
  implicit none
  integer, intent(in) :: count
  real(real64), intent(inout) :: notes(count)
  integer, parameter :: unknown = -1
  integer, allocatable :: order(:), lowest(:), children_seen(:), replacement(:), path(:), group(:)
  integer :: first, final, visited, depth, waiting, start, at, child, children(3), k

  if (count == 0) return
  first = number_of(notes(1), last)
  final = last
  allocate (order(first:final), lowest(first:final), children_seen(first:final), source=0)
  allocate (replacement(first:final), source=unknown)
  allocate (path(final - first + 1), group(final - first + 1))
  visited = 0
  waiting = 0
  depth = 0
  do start = first, final
    if (order(start) == 0) call visit(start)
    do while (depth > 0)
      at = path(depth)
      if (children_seen(at) < 3) then
        children_seen(at) = children_seen(at) + 1
        children = [nodes(at)%left, nodes(at)%right, -nodes(at)%weight]
        child = children(children_seen(at))
        if (child < first) cycle
        if (order(child) == 0) then
          call visit(child)
        else if (replacement(child) == unknown) then
          lowest(at) = min(lowest(at), order(child))
        end if
      else
        depth = depth - 1
        if (depth > 0) lowest(path(depth)) = min(lowest(path(depth)), lowest(at))
        if (lowest(at) == order(at)) call replace_group(at)
      end if
    end do
  end do
  do k = 1, count
    notes(k) = handle(replaced(number_of(notes(k), last)))
  end do

contains

  subroutine visit(set)
    integer, intent(in) :: set

    visited = visited + 1
    order(set) = visited
    lowest(set) = visited
    depth = depth + 1
    path(depth) = set
    waiting = waiting + 1
    group(waiting) = set
  end subroutine

  ! A node of the group in hand adds nothing to that group's union.
  integer function replaced(set)
    integer, intent(in) :: set

    replaced = set
    if (set >= first) replaced = max(replacement(set), 0)
  end function

  subroutine replace_group(root)
    integer, intent(in) :: root
    integer :: bottom, member, whole, left, right

    bottom = findloc(group(:waiting), root, 1, back=.true.)
    whole = 0
    do member = bottom, waiting
      left = replaced(nodes(group(member))%left)
      right = replaced(nodes(group(member))%right)
      if (nodes(group(member))%weight > 0) then
        left = union(left, right)
      else
        left = with_pairs(replaced(-nodes(group(member))%weight), left, right)
      end if
      whole = union(whole, left)
    end do
    replacement(group(bottom:waiting)) = whole
    waiting = bottom - 1
  end subroutine
end subroutine adfor_sets_close
