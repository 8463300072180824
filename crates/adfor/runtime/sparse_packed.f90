! Packed derivatives. Each is a list of index and value, or past a threshold a full vector with a flag for each index.
! A derivative belongs to the address of the object that holds its handle, so storing there again reuses its room, and
! memory follows the program's variables and not the length of its run.
module adfor_packed
  use, intrinsic :: iso_c_binding, only: c_intptr_t
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use adfor_handles
  use adfor_sparse
  implicit none

  integer, parameter :: full = -1, no_room = -1

  type vector
    integer(c_intptr_t) :: owner
    ! It has 2**scale places in the pool, after OFFSET. In a list, the values of a repeated index add up.
    integer(int64) :: offset
    integer :: scale, length
    ! The next vector whose owner has the same hash.
    integer :: next
    ! Lists that start alike may share their places, so that a sum can pass through a copy. Those form a ring.
    integer :: sharer
  end type

  type term
    real(real64) :: weight
    integer :: source
  end type

  type store
    ! Derivatives n + 1 to last are vectors.
    integer :: n, last, terms = 0
    type(vector), allocatable :: vectors(:)
    type(term), allocatable :: term(:)
    integer, allocatable :: bucket(:)
    ! The pool. A free piece holds the offset of the next of its size as its first value.
    integer, allocatable :: index(:)
    real(real64), allocatable :: value(:)
    integer(int64) :: used = 0, free(0:31) = -1
    ! The sum being formed; its indices are listed unless COUNT is FULL.
    real(real64), allocatable :: sum(:)
    integer, allocatable :: flag(:), listed(:)
    integer :: count = 0
    ! Its indices go beyond n, so no vector is full.
    logical :: has_monomials = .false.
  end type

  type(store), allocatable :: s
  !$omp threadprivate(s)

contains

  pure integer function hash(owner)
    integer(c_intptr_t), value :: owner

    hash = int(modulo(owner/4, int(size(s%bucket), c_intptr_t))) + 1
  end function

  integer function vector_of(owner) result(v)
    integer(c_intptr_t), value :: owner

    v = s%bucket(hash(owner))
    do while (v /= 0)
      if (s%vectors(v)%owner == owner) return
      v = s%vectors(v)%next
    end do
    if (s%last == ubound(s%vectors, 1)) call enlarge_vectors()
    s%last = s%last + 1
    v = s%last
    s%vectors(v) = vector(owner, 0, no_room, 0, s%bucket(hash(owner)), v)
    s%bucket(hash(owner)) = v
  end function

  subroutine enlarge_vectors()
    type(vector), allocatable :: larger(:)
    integer :: room, status, v

    room = room_for(s%last, 'packed derivatives')
    deallocate (s%bucket)
    allocate (larger(s%n + 1:room), s%bucket(ior(room - s%n, 1)), stat=status)
    if (status /= 0) call adfor_out_of_memory('packed derivatives', room)
    larger(:s%last) = s%vectors
    call move_alloc(larger, s%vectors)
    s%bucket = 0
    do v = s%n + 1, s%last
      s%vectors(v)%next = s%bucket(hash(s%vectors(v)%owner))
      s%bucket(hash(s%vectors(v)%owner)) = v
    end do
  end subroutine

  subroutine give_up_room(number)
    integer, value :: number
    integer :: before

    associate (v => s%vectors(number))
      if (v%sharer /= number) then
        before = v%sharer
        do while (s%vectors(before)%sharer /= number)
          before = s%vectors(before)%sharer
        end do
        s%vectors(before)%sharer = v%sharer
        v%sharer = number
      else if (v%scale /= no_room) then
        s%value(v%offset + 1) = real(s%free(v%scale), real64)
        s%free(v%scale) = v%offset
      end if
      v%scale = no_room
    end associate
  end subroutine

  ! Loses what the vector holds. The room is its alone.
  subroutine make_room(number, places)
    integer, value :: number, places
    integer :: scale

    scale = bit_size(places) - leadz(max(places, 1) - 1)
    if (scale <= s%vectors(number)%scale .and. s%vectors(number)%sharer == number) return
    call give_up_room(number)
    call take_room(s%vectors(number), scale)
  end subroutine

  subroutine take_room(v, scale)
    type(vector), intent(inout) :: v
    integer, value :: scale

    v%scale = scale
    v%offset = s%free(scale)
    if (v%offset >= 0) then
      s%free(scale) = int(s%value(v%offset + 1), int64)
    else
      v%offset = s%used
      if (s%used + 2_int64**scale > size(s%index, kind=int64)) call enlarge_pool(2*(s%used + 2_int64**scale))
      s%used = s%used + 2_int64**scale
    end if
  end subroutine

  subroutine enlarge_pool(room)
    integer(int64), value :: room
    integer, allocatable :: index(:)
    real(real64), allocatable :: value(:)
    integer :: status

    allocate (index(room), value(room), stat=status)
    if (status /= 0) call adfor_out_of_memory('packed derivatives', int(min(room, int(huge(0), int64))))
    index(:s%used) = s%index(:s%used)
    value(:s%used) = s%value(:s%used)
    call move_alloc(index, s%index)
    call move_alloc(value, s%value)
  end subroutine

  subroutine add_entry(j, value)
    integer, value :: j
    real(real64), value :: value

    s%sum(j) = s%sum(j) + value
    if (s%flag(j) /= 0) return
    s%flag(j) = 1
    if (s%count == full) return
    s%count = s%count + 1
    s%listed(s%count) = j
  end subroutine

  subroutine add_to_sum(weight, source)
    real(real64), value :: weight
    integer, value :: source
    integer(int64) :: at

    if (source <= s%n) then
      call add_entry(source, weight)
      return
    end if
    associate (first => s%vectors(source)%offset + 1, length => s%vectors(source)%length)
      if (length == full) then
        call add_full(s%n, weight, s%index(first:), s%value(first:), s%flag, s%sum)
        s%count = full
      end if
      do at = first, first + length - 1
        call add_entry(s%index(at), weight*s%value(at))
      end do
    end associate
  end subroutine

  pure subroutine add_full(n, weight, flag, value, sum_flag, sum)
    integer, intent(in) :: n, flag(n)
    real(real64), intent(in) :: weight, value(n)
    integer, intent(inout) :: sum_flag(n)
    real(real64), intent(inout) :: sum(n)

    sum = sum + weight*value
    sum_flag = ior(sum_flag, flag)
  end subroutine

  ! Moves the sum into the vector. A list that GROWS gets as much room again. It stays a list if it is shared, since
  ! a full vector cannot be.
  subroutine store_sum(number, grows)
    integer, value :: number
    logical, value :: grows
    integer :: j, k
    logical :: stays_list

    associate (v => s%vectors(number))
      stays_list = s%has_monomials .or. (grows .and. v%sharer /= number)
      if (s%count == full .or. (s%count > max(s%n/4, 4) .and. .not. stays_list)) then
        call make_room(number, s%n)
        v%length = full
        s%index(v%offset + 1:v%offset + s%n) = s%flag
        s%value(v%offset + 1:v%offset + s%n) = s%sum
        s%flag = 0
        s%sum = 0
      else
        call make_room(number, merge(2*s%count, s%count, grows))
        v%length = s%count
        do k = 1, s%count
          j = s%listed(k)
          s%index(v%offset + k) = j
          s%value(v%offset + k) = s%sum(j)
          s%flag(j) = 0
          s%sum(j) = 0
        end do
      end if
    end associate
    s%count = 0
  end subroutine

  ! The term that the sum for vector V may build on: V itself, or else the longest list. Its weight is 1. Or 0.
  integer function base_term(v) result(base)
    integer, value :: v
    integer, parameter :: shortest_shared = 16
    integer :: k, length

    base = 0
    length = shortest_shared - 1
    do k = 1, s%terms
      associate (weight => s%term(k)%weight, source => s%term(k)%source)
        if (source <= s%n .or. .not. (weight >= 1 .and. weight <= 1)) cycle
        if (source == v) then
          base = k
          return
        else if (s%vectors(source)%length > length) then
          base = k
          length = s%vectors(source)%length
        end if
      end associate
    end do
  end function

  ! Whether few lists share the places of SOURCE, and none but V has used those after its end.
  pure logical function is_open_to(source, v)
    integer, value :: source, v
    integer, parameter :: most_sharers = 8
    integer :: other, sharers

    is_open_to = .false.
    other = s%vectors(source)%sharer
    sharers = 1
    do while (other /= source)
      if (other /= v) then
        sharers = sharers + 1
        if (s%vectors(other)%length > s%vectors(source)%length) return
      end if
      other = s%vectors(other)%sharer
    end do
    is_open_to = sharers < most_sharers .or. source == v
  end function

  ! Makes V the list SOURCE, without a copy, if it is to differ little from that and from what it was.
  logical function shares(v, source)
    integer, value :: v, source

    associate (own => s%vectors(v), other => s%vectors(source))
      shares = s%count /= full .and. s%count <= other%length/4 .and. own%length >= other%length/4
      if (shares) shares = is_open_to(source, v)
      if (.not. shares) return
      call give_up_room(v)
      own = vector(own%owner, other%offset, other%scale, other%length, own%next, other%sharer)
      other%sharer = v
    end associate
  end function

  ! Adds the listed sum to the vector, in a time that does not depend on the vector's length.
  subroutine append_sum(v)
    type(vector), intent(inout) :: v
    integer :: j, k

    do k = 1, s%count
      j = s%listed(k)
      if (v%length == full) then
        s%index(v%offset + j) = 1
        s%value(v%offset + j) = s%value(v%offset + j) + s%sum(j)
      else
        v%length = v%length + 1
        s%index(v%offset + v%length) = j
        s%value(v%offset + v%length) = s%sum(j)
      end if
      s%flag(j) = 0
      s%sum(j) = 0
    end do
    s%count = 0
  end subroutine

end module adfor_packed

subroutine adfor_packed_begin(n)
  use adfor_convergence, only: find_checksum
  use adfor_packed
  implicit none
  integer, intent(in) :: n
  external :: adfor_packed_checksum

  !$omp critical (adfor_watch_lock)
  if (.not. associated(find_checksum)) find_checksum => adfor_packed_checksum
  !$omp end critical (adfor_watch_lock)
  if (allocated(s)) deallocate (s)
  allocate (s)
  s%n = n
  s%last = n
  allocate (s%vectors(n + 1:n + 16), s%term(16), s%index(0), s%value(0), s%listed(n))
  allocate (s%bucket(17), s%flag(n), source=0)
  allocate (s%sum(n), source=0.0_real64)
end subroutine adfor_packed_begin

! Adds a term to the sum that the next store takes.
subroutine adfor_packed_add(weight, source)
  use adfor_packed
  implicit none
  real(real64), intent(in) :: weight, source

  if (number_of(source, s%last) == 0) return
  if (s%terms == size(s%term)) s%term = [s%term, s%term]
  s%terms = s%terms + 1
  s%term(s%terms) = term(weight, number_of(source, s%last))
end subroutine adfor_packed_add

! Returns the handle of the sum, which must be put at the address OWNER.
function adfor_packed_store(owner)
  use adfor_packed
  implicit none
  integer(c_intptr_t), intent(in) :: owner
  real(real64) :: adfor_packed_store
  integer :: base, k, v
  logical :: grows

  adfor_packed_store = 0
  if (s%terms == 0 .and. s%count == 0) return
  v = vector_of(owner)
  base = base_term(v)
  do k = 1, s%terms
    if (k /= base) call add_to_sum(s%term(k)%weight, s%term(k)%source)
  end do
  s%terms = 0
  adfor_packed_store = handle(v)
  grows = .false.
  if (base /= 0) then
    base = s%term(base)%source
    grows = base == v
    if (.not. grows) grows = shares(v, base)
  end if
  associate (own => s%vectors(v))
    if (grows .and. s%count /= full .and. own%scale /= no_room) then
      if (own%length == full .or. (own%length + s%count <= 2_int64**own%scale .and. is_open_to(v, v))) then
        call append_sum(own)
        return
      end if
    end if
  end associate
  if (base /= 0) call add_to_sum(1.0_real64, base)
  call store_sum(v, grows)
end function adfor_packed_store
