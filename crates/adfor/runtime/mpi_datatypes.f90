! Finds the elements of a buffer that a datatype covers, so that their derivatives can be packed.
module adfor_mpi_datatypes
  use, intrinsic :: iso_fortran_env, only: int32
  use adfor_mpi
  implicit none

  procedure(), pointer :: get_envelope, get_extent, get_true_extent, pack_data
  integer :: named_combiner, own_comm

  type offset_list
    integer, allocatable :: at(:)
  end type

  ! The latest layout, which has no offsets if its elements lie side by side, and those of open receives.
  integer, allocatable :: offsets(:)
  integer :: latest_base
  type(offset_list), allocatable :: kept(:)

contains

  ! MPI itself packs a buffer in which each word holds its own number, so any datatype is followed.
  subroutine find_offsets(displ, n, type, words)
    integer, intent(in) :: displ, n, type, words
    integer(int32), allocatable :: numbers(:), packed(:, :)
    integer(c_intptr_t) :: lower, extent, true_lower, true_extent, low, high, shift
    integer :: position, i

    call get_extent(type, lower, extent, error)
    call get_true_extent(type, true_lower, true_extent, error)
    low = min(0_c_intptr_t, true_lower + min(0_c_intptr_t, (n - 1)*extent))
    high = max(4_c_intptr_t, true_lower + true_extent + max(0_c_intptr_t, (n - 1)*extent))
    shift = displ*extent
    if (high - low > 4_c_intptr_t*huge(0_int32)) call refuse
    if (any(mod([low, shift, int(bytes_in(n, type), c_intptr_t)], 4_c_intptr_t*words) /= 0)) call refuse
    allocate (numbers(low/4:high/4), packed(words, bytes_in(n, type)/(4*words)))
    do i = int(low/4), int(high/4)
      numbers(i) = int(i, int32)
    end do
    position = 0
    if (size(packed) > 0) call pack_data(numbers(0), n, type, packed(1, 1), 4*size(packed), position, own_comm, error)
    do i = 1, words
      if (any(packed(i, :) /= packed(1, :) + i - 1 .or. modulo(int(packed(1, :)), words) /= 0)) call refuse
    end do
    offsets = packed(1, :)/words + int(shift/(4*words)) + 1
  end subroutine

  subroutine refuse
    call fail('a message of reals has a datatype for other data, or one that splits the elements of its buffer')
  end subroutine
end module

subroutine adfor_mpi_open_datatypes(p_get_envelope, p_get_extent, p_get_true_extent, p_pack, combiner_named, comm_self)
  use adfor_mpi_datatypes
  implicit none
  external :: p_get_envelope, p_get_extent, p_get_true_extent, p_pack
  integer, intent(in) :: combiner_named, comm_self

  get_envelope => p_get_envelope
  get_extent => p_get_extent
  get_true_extent => p_get_true_extent
  pack_data => p_pack
  named_combiner = combiner_named
  own_comm = comm_self
  if (.not. allocated(kept)) allocate (kept(0))
end subroutine

! N elements of TYPE, DISPL of them into a buffer whose own elements have so many BITS and real PARTS, are COUNT of the
! named datatype BASE. They lie side by side from element FIRST on, unless that is 0.
subroutine adfor_mpi_layout(displ, n, type, bits, parts, count, base, first)
  use adfor_mpi_datatypes
  implicit none
  integer, intent(in) :: displ, n, type, bits, parts
  integer, intent(out) :: count, base, first
  integer :: integers, addresses, datatypes, combiner, k

  if (allocated(offsets)) deallocate (offsets)
  count = n
  base = type
  first = displ + 1
  if (any(named_types(:, parts) == type)) then
    call adfor_mpi_check(type, bits)
  else
    do k = 1, size(named_types, 1)
      base = named_types(k, parts)
      if (8*bytes_in(1, base) == bits) exit
    end do
    if (n > 0) then
      call get_envelope(type, integers, addresses, datatypes, combiner, error)
      if (combiner == named_combiner) call refuse
      call find_offsets(displ, n, type, bits/32)
      count = size(offsets)
      first = 0
    end if
  end if
  latest_base = base
end subroutine

! The first COUNT elements of the latest layout.
subroutine adfor_mpi_offsets(count, at)
  use adfor_mpi_datatypes
  implicit none
  integer, intent(in) :: count
  integer, intent(out) :: at(count)

  if (count > 0) at = offsets(:count)
end subroutine

! Gives the latest layout to the receive that has just been posted from PEER. The program may free its datatype at once.
subroutine adfor_mpi_keep_layout(peer)
  use adfor_mpi_datatypes
  implicit none
  integer, intent(in) :: peer
  integer :: k

  if (peer == no_rank) return
  posted(size(posted))%type = latest_base
  if (.not. allocated(offsets)) return
  do k = 1, size(kept)
    if (.not. allocated(kept(k)%at)) exit
  end do
  if (k > size(kept)) kept = [kept, offset_list()]
  call move_alloc(offsets, kept(k)%at)
  posted(size(posted))%layout = k
end subroutine

! Makes the layout of the next completed receive the latest.
subroutine adfor_mpi_recall_layout(first)
  use adfor_mpi_datatypes
  implicit none
  integer, intent(out) :: first

  first = merge(1, 0, completed(1)%layout == 0)
  if (first == 0) call move_alloc(kept(completed(1)%layout)%at, offsets)
end subroutine
