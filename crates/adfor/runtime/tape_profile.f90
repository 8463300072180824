! Where the tape and the time of an adjoint go. Code that is generated with --profile says when it enters and leaves
! each routine and loop.
module adfor_tape_sites
  use, intrinsic :: iso_fortran_env, only: int64
  use adfor_tape_chunks, only: bytes_of, chunks, current, depth, adfor_top, adfor_tape_rows
  implicit none

  integer, parameter :: top_site = 1, loop_site = 3

  ! A routine or a loop.
  type :: site
    integer :: key = -1
    logical :: is_loop = .false.
    character(63) :: routine = ''
    character(80) :: place = ''
    ! Without what the sites within it take.
    double precision :: bytes = 0
    integer(int64) :: ticks = 0
    ! With those: all its runs.
    double precision :: total = 0
    ! The most that the tape would hold while one of them is recorded again.
    double precision :: highest = 0
    ! The bytes of one snapshot for each run.
    double precision :: snapshots = 0
    ! What it has recorded in the runs for which an option would be refused.
    double precision :: refused = 0
    integer(int64) :: steps = 0, runs = 0
    integer, allocatable :: callers(:)
  end type

  type :: visit
    integer :: site = 0
    double precision :: start = 0, price = -1
  end type

  ! The sites are found by their keys, in a table that is at most half full.
  type(site), allocatable :: sites(:)
  integer, allocatable :: table(:)
  type(visit), allocatable :: visits(:)
  integer :: known = 0, level = 0
  double precision :: recorded = 0, offered = -1
  integer(int64) :: position = 0, clock = 0
  !$omp threadprivate(sites, table, visits, known, level, recorded, offered, position, clock)

contains

  ! Gives the site in hand what has been recorded since the last mark, and the time.
  subroutine mark()
    integer(int64) :: now, here
    call system_clock(now)
    here = 0
    if (depth > 0) here = chunks(current)%offset + bytes_of(adfor_top, adfor_tape_rows)
    if (level > 0) then
      associate (s => sites(visits(level)%site))
        s%bytes = s%bytes + dble(max(here - position, 0_int64))
        s%ticks = s%ticks + (now - clock)
      end associate
      recorded = recorded + dble(max(here - position, 0_int64))
    end if
    position = here
    clock = now
  end subroutine

  integer function slot_of(key) result(slot)
    integer, intent(in) :: key
    slot = modulo(key, size(table)) + 1
    do while (table(slot) > 0)
      if (sites(table(slot))%key == key) exit
      slot = modulo(slot, size(table)) + 1
    end do
  end function

  subroutine make_room()
    type(site), allocatable :: more(:)
    integer :: k
    allocate (more(max(2*known, 16)))
    if (known > 0) more(:known) = sites(:known)
    call move_alloc(more, sites)
    if (allocated(table)) deallocate (table)
    allocate (table(2*size(sites) + 1), source=0)
    do k = 1, known
      table(slot_of(sites(k)%key)) = k
    end do
  end subroutine

  ! Whether site OUTER is INNER, or has run around it.
  logical function encloses(outer, inner)
    integer, intent(in) :: outer, inner
    logical :: reached(known), followed(known)
    integer :: k
    reached = .false.
    followed = .false.
    reached(inner) = .true.
    do while (any(reached .neqv. followed))
      k = findloc(reached .neqv. followed, .true., 1)
      followed(k) = .true.
      reached(sites(k)%callers) = .true.
    end do
    encloses = reached(outer)
  end function

  ! The bytes that the option for a site would take off the tape, and for a loop the number of snapshots to ask for.
  subroutine weigh(s, saving, count)
    type(site), intent(in) :: s
    double precision, intent(out) :: saving
    integer, intent(out) :: count
    double precision :: steps
    saving = 0
    count = 0
    if (s%refused > 0 .or. s%runs == 0) return
    if (s%is_loop) then
      ! With so many, no step runs more than four times.
      steps = max(dble(s%steps)/dble(s%runs), 1d0)
      count = 1
      do while (dble(count + 1)*(count + 2)*(count + 3) < 6*steps)
        count = count + 1
      end do
      saving = s%total - count*s%snapshots - s%total/steps
    else
      saving = min(s%total - s%snapshots, recorded - s%highest)
    end if
  end subroutine

end module adfor_tape_sites

! Names the bytes of a snapshot for the call or the loop that follows.
subroutine adfor_tape_offer(bytes)
  use adfor_tape_sites
  implicit none
  double precision, intent(in) :: bytes
  offered = bytes
end subroutine adfor_tape_offer

subroutine adfor_tape_enter(kind, key, routine, place)
  use adfor_tape_sites
  implicit none
  integer, intent(in) :: kind, key
  character(*), intent(in) :: routine, place
  integer :: k
  if (kind == top_site .and. level == 0 .and. known > 0) then
    known = 0
    table = 0
    recorded = 0
  end if
  if (.not. allocated(visits)) allocate (visits(16))
  if (.not. allocated(sites)) call make_room()
  if (known == size(sites)) call make_room()
  call mark()
  k = table(slot_of(key))
  if (k == 0) then
    known = known + 1
    k = known
    table(slot_of(key)) = k
    sites(k) = site(key=key, is_loop=kind == loop_site, routine=routine, place=place)
    allocate (sites(k)%callers(0))
  end if
  if (level > 0) then
    if (all(sites(k)%callers /= visits(level)%site)) sites(k)%callers = [sites(k)%callers, visits(level)%site]
  end if
  level = level + 1
  if (level > size(visits)) visits = [visits, visits]
  visits(level) = visit(k, recorded, offered)
  offered = -1
end subroutine adfor_tape_enter

! Starts an iteration of the loop in hand.
subroutine adfor_tape_step()
  use adfor_tape_sites
  implicit none
  sites(visits(level)%site)%steps = sites(visits(level)%site)%steps + 1
end subroutine adfor_tape_step

subroutine adfor_tape_leave()
  use adfor_tape_sites
  implicit none
  double precision :: bytes
  call mark()
  bytes = recorded - visits(level)%start
  associate (s => sites(visits(level)%site), price => visits(level)%price)
    if (price >= 0) s%highest = max(s%highest, recorded - s%total + s%snapshots)
    s%total = s%total + bytes
    if (price < 0) then
      s%refused = s%refused + bytes
    else
      s%runs = s%runs + 1
      s%snapshots = s%snapshots + price
    end if
  end associate
  level = level - 1
  offered = -1
end subroutine adfor_tape_leave

! Writes the profile of this thread's latest adjoint to a unit.
subroutine adfor_tape_report(unit)
  use adfor_tape_sites
  implicit none
  integer, intent(in) :: unit
  integer, parameter :: most_lines = 12
  double precision, parameter :: megabyte = 1d6, least_share = 0.02d0
  double precision, external :: adfor_tape_peak
  double precision :: savings(known), shares(known), rate, all_bytes, all_ticks, together
  integer :: counts(known), line, k, other
  integer(int64) :: ticks_per_second
  logical :: chosen(known)
  character(:), allocatable :: options

  write (unit, '(a, f0.3, a)') 'adfor: the tape has held at most ', adfor_tape_peak()/megabyte, ' MB'
  if (known == 0) then
    write (unit, '(a)') 'There is no profile. Generate the adjoint with --profile, and call it first.'
    return
  end if
  call system_clock(count_rate=ticks_per_second)
  rate = dble(ticks_per_second)
  all_bytes = max(sum(sites(:known)%bytes), 1d0)
  all_ticks = max(dble(sum(sites(:known)%ticks)), 1d0)
  shares = max(sites(:known)%bytes/all_bytes, dble(sites(:known)%ticks)/all_ticks/2)
  write (unit, '(a12, a7, a10, a7, 2x, a)') 'recorded MB', 'share', 'seconds', 'share', 'place'
  do line = 1, min(most_lines, known)
    k = maxloc(shares, 1)
    shares(k) = -1
    associate (s => sites(k))
      write (unit, '(f12.3, i6, a, f10.4, i6, a, 2x, 4a)') s%bytes/megabyte, nint(100*s%bytes/all_bytes), '%', &
        dble(s%ticks)/rate, nint(100*dble(s%ticks)/all_ticks), '%', trim(s%place), ': ', &
        trim(merge('a loop in', 'routine  ', s%is_loop))//' ', trim(s%routine)
    end associate
  end do

  do k = 1, known
    call weigh(sites(k), savings(k), counts(k))
  end do
  chosen = .false.
  options = ''
  together = 0
  do line = 1, most_lines
    k = maxloc(savings, 1)
    if (savings(k) < least_share*all_bytes) exit
    write (unit, '(2a, f0.3, a)') option(k), ' would save about ', savings(k)/megabyte, ' MB'
    ! The savings of two options add up if neither place runs within the other.
    chosen(k) = .true.
    do other = 1, known
      if (other == k .or. .not. chosen(other)) cycle
      if (encloses(other, k) .or. encloses(k, other) .or. sites(other)%routine == sites(k)%routine) chosen(k) = .false.
    end do
    if (chosen(k)) options = options//' '//option(k)
    if (chosen(k)) together = together + savings(k)
    savings(k) = 0
  end do
  if (any(chosen)) then
    write (unit, '(a, f0.3, 2a)') 'To save about ', together/megabyte, ' MB, generate the adjoint with:', options
  else
    write (unit, '(a)') 'No --checkpoint or --snapshots would save much.'
  end if

contains

  function option(number) result(text)
    integer, intent(in) :: number
    character(:), allocatable :: text
    character(12) :: count
    write (count, '(i0)') counts(number)
    text = '--checkpoint '//trim(sites(number)%routine)
    if (sites(number)%is_loop) text = '--snapshots '//trim(sites(number)%routine)//'='//trim(count)
  end function

end subroutine adfor_tape_report
