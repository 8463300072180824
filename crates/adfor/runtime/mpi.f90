! MPI as generated code hands it over, so that this library compiles and links without it.
module adfor_mpi
  use, intrinsic :: iso_c_binding, only: c_intptr_t, c_loc
  use, intrinsic :: iso_fortran_env, only: error_unit, int8, int64
  implicit none

  procedure(), pointer :: isend, recv, test, waitall, bcast, reduce, allreduce, gather, scatter, get_count, &
    type_size, comm_rank, comm_size
  procedure(), pointer :: comm_free => null(), test_inter => null()
  ! The datatypes whose elements are one real, and those that are the two parts of a complex number.
  integer :: named_types(5, 2), no_comm
  integer :: no_rank, any_rank, op_sum, highest_tag, status_size, source_field, tag_field, error
  integer(c_intptr_t) :: ignored(2)
  ! Stands for the tag of a part of a collective call.
  integer, parameter :: collective = -1

  ! More than any implementation needs for a status.
  integer, parameter :: status_room = 32

  ! A message of derivatives that may not have left yet.
  type outgoing
    integer :: request
    integer(int8), pointer :: bytes(:)
    type(outgoing), pointer :: next
  end type
  type(outgoing), pointer :: outbox => null()

  ! A receive of reals that does not block. It fills variable number SITE of ROUTINE, which is at BASE.
  type receive
    integer :: routine, site, type, peer, tag, comm, request, n = 0
    integer(c_intptr_t) :: base, start
    ! The number of its offsets among those that are kept, if its datatype is derived.
    integer :: layout = 0
  end type
  ! Both are in the order of posting.
  type(receive), allocatable :: posted(:), completed(:)

  ! The communicators that the program has freed and derivatives still need. MPICH has room for 2,048 in all.
  integer :: retired(2000), retired_count = 0

contains

  subroutine fail(message)
    character(*), intent(in) :: message

    write (error_unit, '(2a)') 'adfor: ', message
    flush (error_unit)
    stop 1
  end subroutine

  integer(c_intptr_t) function address(variable)
    integer(int8), target :: variable(*)

    address = transfer(c_loc(variable), address)
  end function

  integer(int64) function bytes_in(n, type)
    integer, intent(in) :: n, type
    integer :: each

    call type_size(type, each, error)
    bytes_in = int(n, int64)*each
  end function

  ! Derivatives travel under a tag of their own, from the upper half of the range.
  integer function derivative_tag(tag)
    integer, intent(in) :: tag

    derivative_tag = highest_tag/2
    if (tag == collective) return
    if (tag < 0 .or. tag >= highest_tag/2) call fail('a message of reals needs a tag from 0 to below MPI_TAG_UB/2')
    derivative_tag = highest_tag - tag
  end function

  subroutine refuse_intercommunicator(comm)
    integer, intent(in) :: comm
    logical :: is_inter

    if (.not. associated(test_inter)) return
    call test_inter(comm, is_inter, error)
    if (is_inter) call fail('this collective call of reals has no derivative over an intercommunicator; '// &
      'merge the groups with mpi_intercomm_merge')
  end subroutine

  ! Frees the messages that have left.
  subroutine tidy_outbox
    type(outgoing), pointer :: rest, message
    integer :: status(status_room)
    logical :: has_left

    rest => outbox
    outbox => null()
    do while (associated(rest))
      message => rest
      rest => message%next
      call test(message%request, has_left, status, error)
      if (has_left) then
        deallocate (message%bytes)
        deallocate (message)
      else
        message%next => outbox
        outbox => message
      end if
    end do
  end subroutine

  ! Derivatives are taken in the order in which receives end, and were sent in the order in which these began.
  subroutine check_order(earlier, peer, tag, comm)
    type(receive), intent(in) :: earlier(:)
    integer, intent(in) :: peer, tag, comm

    if (peer == no_rank) return
    if (any(earlier%comm == comm .and. earlier%tag == tag .and. (earlier%peer == peer .or. earlier%peer == any_rank))) &
      call fail('a receive ends before an earlier one with the same source and tag; give them different tags')
  end subroutine
end module

subroutine adfor_mpi_open(p_isend, p_recv, p_test, p_waitall, p_bcast, p_reduce, p_allreduce, p_gather, p_scatter, &
    p_get_count, p_type_size, p_comm_rank, p_comm_size, get_attr, world, proc_null, any_source, sum, tag_ub, &
    status_length, source, tag, status_ignore, statuses_ignore)
  use adfor_mpi
  implicit none
  external :: p_isend, p_recv, p_test, p_waitall, p_bcast, p_reduce, p_allreduce, p_gather, p_scatter, p_get_count, &
    p_type_size, p_comm_rank, p_comm_size, get_attr
  integer, intent(in) :: world, proc_null, any_source, sum, tag_ub, status_length, source, tag
  integer(int8) :: status_ignore(*), statuses_ignore(*)
  integer(c_intptr_t) :: bound
  logical :: is_set

  isend => p_isend
  recv => p_recv
  test => p_test
  waitall => p_waitall
  bcast => p_bcast
  reduce => p_reduce
  allreduce => p_allreduce
  gather => p_gather
  scatter => p_scatter
  get_count => p_get_count
  type_size => p_type_size
  comm_rank => p_comm_rank
  comm_size => p_comm_size
  no_rank = proc_null
  any_rank = any_source
  op_sum = sum
  status_size = status_length
  source_field = source
  tag_field = tag
  ignored = [address(status_ignore), address(statuses_ignore)]
  call get_attr(world, tag_ub, bound, is_set, error)
  highest_tag = int(bound)
  if (.not. allocated(posted)) allocate (posted(0), completed(0))
end subroutine

subroutine adfor_mpi_open_communicators(p_comm_free, p_test_inter, comm_null)
  use adfor_mpi
  implicit none
  external :: p_comm_free, p_test_inter
  integer, intent(in) :: comm_null

  comm_free => p_comm_free
  test_inter => p_test_inter
  no_comm = comm_null
end subroutine

! The datatypes whose elements have so many real PARTS.
subroutine adfor_mpi_name_types(parts, single, double, short, long, longest)
  use adfor_mpi
  implicit none
  integer, intent(in) :: parts, single, double, short, long, longest

  named_types(:, parts) = [single, double, short, long, longest]
end subroutine

! Stands for mpi_comm_free. A communicator lasts until the top returns if there is a way back, or an open receive on it.
subroutine adfor_mpi_comm_free(comm, ierror, goes_back)
  use adfor_mpi
  implicit none
  integer, intent(inout) :: comm
  integer, intent(out) :: ierror
  logical, intent(in) :: goes_back

  if (.not. goes_back .and. all(posted%comm /= comm)) then
    call comm_free(comm, ierror)
    return
  end if
  if (retired_count == size(retired)) &
    call fail('the top routine frees too many communicators that derivatives still need; make them once, outside loops')
  retired_count = retired_count + 1
  retired(retired_count) = comm
  comm = no_comm
  ierror = 0
end subroutine

subroutine adfor_mpi_close
  use adfor_mpi
  implicit none
  integer :: k

  if (size(posted) > 0) call fail('an mpi_irecv of reals is still open when the top routine returns')
  do while (associated(outbox))
    call tidy_outbox
  end do
  do k = 1, retired_count
    call comm_free(retired(k), error)
  end do
  retired_count = 0
end subroutine

! Stops unless an element of TYPE has so many BITS.
subroutine adfor_mpi_check(type, bits)
  use adfor_mpi
  implicit none
  integer, intent(in) :: type, bits

  if (8*bytes_in(1, type) /= bits) call fail('a message of reals has a datatype that is not that of its buffer')
end subroutine

! The same, and it must be a named datatype with so many real PARTS. A derived one of that size may have gaps.
subroutine adfor_mpi_check_type(type, bits, parts)
  use adfor_mpi
  implicit none
  integer, intent(in) :: type, bits, parts

  if (all(named_types(:, parts) /= type)) call fail('a reduction of reals has a derived datatype, or one for other '// &
    'data; copy them to an array, and reduce that with its own datatype')
  call adfor_mpi_check(type, bits)
end subroutine

! SERVED is the number of RANKS on the root, and 0 elsewhere.
subroutine adfor_mpi_place(comm, root, served, ranks)
  use adfor_mpi
  implicit none
  integer, intent(in) :: comm, root
  integer, intent(out) :: served, ranks
  integer :: rank

  call refuse_intercommunicator(comm)
  call comm_rank(comm, rank, error)
  call comm_size(comm, ranks, error)
  served = merge(ranks, 0, rank == root)
end subroutine

subroutine adfor_mpi_rank(comm, rank)
  use adfor_mpi
  implicit none
  integer, intent(in) :: comm
  integer, intent(out) :: rank

  call comm_rank(comm, rank, error)
end subroutine

! Reduces values on all ranks. An OP of -1 is the sum.
subroutine adfor_mpi_reduce(own, joint, n, type, op, comm)
  use adfor_mpi
  implicit none
  integer(int8) :: own(*), joint(*)
  integer, intent(in) :: n, type, op, comm

  call refuse_intercommunicator(comm)
  call allreduce(own, joint, n, type, merge(op_sum, op, op == -1), comm, error)
end subroutine
