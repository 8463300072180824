! Divides the iterations of a loop among the threads of a team.

module adfor_team_loops
  use adfor_tape_teams, only: int64, locate
  implicit none
contains

  ! In 64 bits, since the bounds may be more than HUGE apart.
  integer(int64) function trip_count(from, to, step)
    integer, intent(in) :: from, to, step
    trip_count = max(0_int64, (int(to, int64) - from + step)/step)
  end function

  ! Under the static schedule, this thread has OWN iterations, and so many come BEFORE them.
  subroutine share_out(trips, before, own)
    integer(int64), intent(in) :: trips
    integer(int64), intent(out) :: before, own
    integer(int64) :: least, extra
    integer :: thread, threads
    call locate(thread, threads)
    least = trips/threads
    extra = trips - least*threads
    before = thread*least + min(int(thread, int64), extra)
    own = least + merge(1, 0, thread < extra)
  end subroutine

  ! Bounds for those iterations. If there are none, the bounds lie at 0, where they cannot overflow.
  subroutine bounds_of(from, step, before, own, first, last)
    integer, intent(in) :: from, step
    integer(int64), intent(in) :: before, own
    integer, intent(out) :: first, last
    first = 0
    last = -sign(1, step)
    if (own == 0) return
    first = int(from + before*step)
    last = int(from + (before + own - 1)*step)
  end subroutine

  logical function has_long_halves(trips, gap)
    integer(int64), intent(in) :: trips
    integer, intent(in) :: gap
    integer :: thread, threads
    call locate(thread, threads)
    has_long_halves = threads > 1 .and. trips/threads/2 >= gap - 1
  end function

end module adfor_team_loops

! The FIRST and LAST of the thread's iterations of a loop, as under the static schedule.
subroutine adfor_team_range(from, to, step, first, last)
  use adfor_team_loops
  implicit none
  integer, intent(in) :: from, to, step
  integer, intent(out) :: first, last
  integer(int64) :: before, own
  call share_out(trip_count(from, to, step), before, own)
  call bounds_of(from, step, before, own, first, last)
end subroutine adfor_team_range

! In how many ROUNDS the team can take its iterations, so that those of one round are GAP or more apart: in two halves
! for each thread or, if those are too short, one thread at a time.
subroutine adfor_team_rounds(from, to, step, gap, rounds)
  use adfor_team_loops
  implicit none
  integer, intent(in) :: from, to, step, gap
  integer, intent(out) :: rounds
  integer :: thread
  call locate(thread, rounds)
  if (has_long_halves(trip_count(from, to, step), gap)) rounds = 2
end subroutine adfor_team_rounds

! The FIRST and LAST of the thread's iterations in one of those rounds.
subroutine adfor_team_round(from, to, step, gap, round, first, last)
  use adfor_team_loops
  implicit none
  integer, intent(in) :: from, to, step, gap, round
  integer, intent(out) :: first, last
  integer(int64) :: trips, before, own
  integer :: thread, threads
  call locate(thread, threads)
  trips = trip_count(from, to, step)
  call share_out(trips, before, own)
  if (.not. has_long_halves(trips, gap)) then
    if (round /= thread + 1) own = 0
  else if (round == 1) then
    own = own/2
  else
    before = before + own/2
    own = own - own/2
  end if
  call bounds_of(from, step, before, own, first, last)
end subroutine adfor_team_round
