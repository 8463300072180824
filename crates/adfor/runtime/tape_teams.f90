! The tapes of the threads in a program's own parallel regions.
!
! The first thread of a team goes on with its own tape. Each other borrows one from the adjoint for the length of a
! region, so nothing depends on which threads OpenMP keeps alive between regions.
module adfor_tape_teams
  use, intrinsic :: iso_c_binding, only: c_ptr, c_loc, c_f_pointer, c_null_ptr, c_intptr_t
  use adfor_tape_chunks
  !$ use omp_lib, only: omp_get_thread_num, omp_get_num_threads
  implicit none

  ! All the variables of a tape, while no thread has it.
  type :: spare_tape
    double precision, allocatable :: values(:), derivatives(:)
    type(chunk), allocatable :: chunks(:)
    type(session), allocatable :: sessions(:)
    integer(int64) :: top = 0, room = 0, rows = 0, resident = 0, limit = -1, peak = 0, spilled = 0
    integer :: current = 0, depth = 0, file_unit = 0
    logical :: has_file = .false.
    type(team), pointer :: teams => null()
  end type

  ! A thread follows the links while others swap their tapes, so the two are kept apart.
  type :: member
    type(spare_tape) :: tape
    type(member), pointer :: next => null()
  end type

  ! What one call of an adjoint has for its regions.
  type :: team
    type(member), pointer :: members => null()
    ! The teams of an adjoint that starts within this one, and of a region that the first thread starts within another.
    type(team), pointer :: inner => null(), nested => null()
    integer(int64) :: rows = 0
    integer :: size = 1
    logical :: rewinds = .false., is_open = .false., is_going_back = .false.
    ! Counts how often a thread has taken or freed a lock whose order matters. Nested regions use that of the outermost.
    integer(int64) :: own_clock = 0
    integer(int64), pointer :: outer_clock => null()
  end type

  type(team), pointer :: teams => null()
  integer(int64), pointer :: clock => null()
  !$omp threadprivate(teams, clock)

contains

  function current_team() result(own)
    type(team), pointer :: own
    integer :: level
    if (.not. associated(teams)) allocate (teams)
    own => teams
    do level = 2, depth
      if (.not. associated(own%inner)) allocate (own%inner)
      own => own%inner
    end do
  end function

  function team_of(handle) result(own)
    integer(int64), intent(in) :: handle
    type(team), pointer :: own
    call c_f_pointer(transfer(int(handle, c_intptr_t), c_null_ptr), own)
  end function

  ! Readies the current team for a region, and gives the number by which its threads find it.
  subroutine open_team(own, handle, is_going_back)
    type(team), pointer, intent(out) :: own
    integer(int64), intent(out) :: handle
    logical, intent(in) :: is_going_back
    own => current_team()
    do while (own%is_open)
      if (.not. associated(own%nested)) allocate (own%nested)
      own => own%nested
    end do
    own%is_open = .true.
    own%rows = adfor_tape_rows
    own%rewinds = sessions(depth)%rewinds
    own%is_going_back = is_going_back
    own%own_clock = 0
    own%outer_clock => clock
    sessions(depth)%has_threads = .true.
    handle = transfer(c_loc(own), 0_c_intptr_t)
  end subroutine

  subroutine locate(thread, threads)
    integer, intent(out) :: thread, threads
    thread = 0
    threads = 1
    !$ thread = omp_get_thread_num()
    !$ threads = omp_get_num_threads()
  end subroutine

  function tape_of(own, thread) result(tape)
    type(team), intent(inout) :: own
    integer, intent(in) :: thread
    type(spare_tape), pointer :: tape
    type(member), pointer :: one
    integer :: k
    !$omp critical (adfor_team_lock)
    if (.not. associated(own%members)) allocate (own%members)
    one => own%members
    do k = 2, thread
      if (.not. associated(one%next)) allocate (one%next)
      one => one%next
    end do
    !$omp end critical (adfor_team_lock)
    tape => one%tape
  end function

  ! Exchanges the thread's tape with a spare one.
  subroutine swap(spare)
    type(spare_tape), intent(inout) :: spare
    type(spare_tape) :: own
    own = spare_tape(top=adfor_top, room=adfor_room, rows=adfor_tape_rows, resident=resident, limit=limit, peak=peak, &
                     spilled=spilled, current=current, depth=depth, file_unit=file_unit, has_file=has_file)
    own%teams => teams
    call move_alloc(adfor_tape, own%values)
    call move_alloc(adfor_tape_g, own%derivatives)
    call move_alloc(chunks, own%chunks)
    call move_alloc(sessions, own%sessions)
    call move_alloc(spare%values, adfor_tape)
    call move_alloc(spare%derivatives, adfor_tape_g)
    call move_alloc(spare%chunks, chunks)
    call move_alloc(spare%sessions, sessions)
    adfor_top = spare%top
    adfor_room = spare%room
    adfor_tape_rows = spare%rows
    resident = spare%resident
    limit = spare%limit
    peak = spare%peak
    spilled = spare%spilled
    current = spare%current
    depth = spare%depth
    file_unit = spare%file_unit
    has_file = spare%has_file
    teams => spare%teams
    spare = spare_tape(top=own%top, room=own%room, rows=own%rows, resident=own%resident, limit=own%limit, &
                       peak=own%peak, spilled=own%spilled, current=own%current, depth=own%depth, &
                       file_unit=own%file_unit, has_file=own%has_file)
    spare%teams => own%teams
    call move_alloc(own%values, spare%values)
    call move_alloc(own%derivatives, spare%derivatives)
    call move_alloc(own%chunks, spare%chunks)
    call move_alloc(own%sessions, spare%sessions)
  end subroutine

  ! Does to the other threads' tapes what is being done to this one.
  recursive subroutine pass_on(step)
    procedure(tape_step) :: step
    type(team), pointer :: own
    type(member), pointer :: one
    own => current_team()
    do while (associated(own))
      one => own%members
      do while (associated(one))
        if (one%tape%depth > 0) then
          call swap(one%tape)
          call step()
          call swap(one%tape)
        end if
        one => one%next
      end do
      own => own%nested
    end do
  end subroutine

  subroutine push(number)
    integer(int64), intent(in) :: number
    if (adfor_top + 1 > adfor_room) call adfor_tape_grow(1)
    adfor_top = adfor_top + 1
    adfor_tape(adfor_top) = dble(number)
  end subroutine

  integer(int64) function popped()
    if (adfor_top == 0) call adfor_tape_back()
    popped = int(adfor_tape(adfor_top), int64)
    adfor_top = adfor_top - 1
  end function

  ! These three take the clock as an argument, since flang has no atomic operations on a pointer.
  subroutine advance_time(time, now)
    integer(int64) :: time
    integer(int64), intent(out) :: now

    !$omp atomic capture
    time = time + 1
    now = time
    !$omp end atomic
  end subroutine

  subroutine read_time(time, now)
    integer(int64) :: time
    integer(int64), intent(out) :: now

    !$omp atomic read
    now = time
  end subroutine

  subroutine set_time(time, now)
    integer(int64) :: time
    integer(int64), intent(in) :: now

    !$omp atomic write
    time = now
  end subroutine

end module adfor_tape_teams

! Lets the tapes of the other threads take a step too. The tape's module cannot use this one, which uses it.
recursive subroutine adfor_team_pass_on(step)
  use adfor_tape_teams
  implicit none
  procedure(tape_step) :: step
  call pass_on(step)
end subroutine adfor_team_pass_on

! Generated code calls this only if it is compiled with OpenMP.
subroutine adfor_team_check()
  use adfor_tape_chunks, only: fail
  implicit none
  !$ return
  call fail('an adjoint starts threads, and the run-time library is not compiled for them', 'compile it with OpenMP on')
end subroutine adfor_team_check

! Comes before a region in the forward sweep.
subroutine adfor_team_fork(handle)
  use adfor_tape_teams
  implicit none
  integer(int64), intent(out) :: handle
  type(team), pointer :: own
  call open_team(own, handle, .false.)
end subroutine adfor_team_fork

! Comes after it.
subroutine adfor_team_join(handle)
  use adfor_tape_teams
  implicit none
  integer(int64), intent(in) :: handle
  type(team), pointer :: own
  own => team_of(handle)
  call push(own%own_clock)
  call push(int(own%size, int64))
end subroutine adfor_team_join

! Comes before a region in the reverse sweep, which must have this many THREADS.
subroutine adfor_team_recall(handle, threads)
  use adfor_tape_teams
  implicit none
  integer(int64), intent(out) :: handle
  integer, intent(out) :: threads
  type(team), pointer :: own
  call open_team(own, handle, .true.)
  threads = int(popped())
  own%size = threads
  own%own_clock = popped()
end subroutine adfor_team_recall

! Each thread starts a region with this.
subroutine adfor_team_enter(handle)
  use adfor_tape_teams
  implicit none
  integer(int64), intent(in) :: handle
  type(team), pointer :: own
  type(spare_tape), pointer :: tape
  integer :: thread, threads
  own => team_of(handle)
  call locate(thread, threads)
  clock => own%own_clock
  if (associated(own%outer_clock)) clock => own%outer_clock
  if (own%is_going_back) then
    if (threads /= own%size) call fail('the reverse sweep lacks the threads of the forward sweep', 'set OMP_DYNAMIC=false')
  else if (thread == 0) then
    own%size = threads
  end if
  if (thread == 0) return
  tape => tape_of(own, thread)
  call swap(tape)
  if (depth == 0) call adfor_tape_begin(int(own%rows), own%rewinds)
end subroutine adfor_team_enter

! Each thread ends it with this.
subroutine adfor_team_leave(handle)
  use adfor_tape_teams
  implicit none
  integer(int64), intent(in) :: handle
  type(team), pointer :: own
  type(spare_tape), pointer :: tape
  integer :: thread, threads
  own => team_of(handle)
  call locate(thread, threads)
  if (thread == 0) then
    clock => own%outer_clock
    own%is_open = .false.
  else
    clock => null()
    tape => tape_of(own, thread)
    call swap(tape)
  end if
end subroutine adfor_team_leave

! Records the time, just after a lock is taken and just before it is freed.
subroutine adfor_team_note()
  use adfor_tape_teams
  implicit none
  integer(int64) :: now
  if (.not. associated(clock)) return
  call advance_time(clock, now)
  call push(now)
end subroutine adfor_team_note

! Waits until the other threads have gone back to the time that was noted.
subroutine adfor_team_await()
  use, intrinsic :: iso_c_binding, only: c_int
  use adfor_tape_teams
  implicit none
  !$ interface
  !$   integer(c_int) function sched_yield() bind(c)
  !$     import :: c_int
  !$   end function
  !$ end interface
  integer(int64) :: noted, now
  if (.not. associated(clock)) return
  noted = popped()
  do
    call read_time(clock, now)
    if (now == noted) exit
    !$ if (sched_yield() /= 0) cycle
  end do
  !$omp flush
  call set_time(clock, noted - 1)
end subroutine adfor_team_await
