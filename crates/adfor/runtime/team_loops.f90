! Divides the iterations of a loop among the threads of a team.

! The FIRST and LAST of the thread's iterations of a loop, as under the static schedule.
subroutine adfor_team_range(from, to, step, first, last)
  use adfor_tape_teams, only: int64, locate
  implicit none
  integer, intent(in) :: from, to, step
  integer, intent(out) :: first, last
  integer(int64) :: trips, least, extra, before, own
  integer :: thread, threads
  call locate(thread, threads)
  trips = max(0_int64, (int(to, int64) - from + step)/step)
  least = trips/threads
  extra = trips - least*threads
  before = thread*least + min(int(thread, int64), extra)
  own = least + merge(1, 0, thread < extra)
  first = int(from + before*step)
  last = int(from + (before + own - 1)*step)
end subroutine adfor_team_range

! In how many ROUNDS the team can take its iterations, so that those of one round are GAP or more apart: in two halves
! for each thread or, if those are too short, one thread at a time.
subroutine adfor_team_rounds(from, to, step, gap, rounds)
  use adfor_tape_teams, only: int64, locate
  implicit none
  integer, intent(in) :: from, to, step, gap
  integer, intent(out) :: rounds
  integer :: thread, threads
  call locate(thread, threads)
  rounds = threads
  if (threads > 1 .and. (int(to, int64) - from + step)/step/threads/2 >= gap - 1) rounds = 2
end subroutine adfor_team_rounds

! The FIRST and LAST of the thread's iterations in one of those rounds.
subroutine adfor_team_round(from, to, step, gap, round, first, last)
  use adfor_tape_teams, only: int64, locate
  implicit none
  integer, intent(in) :: from, to, step, gap, round
  integer, intent(out) :: first, last
  integer :: thread, threads, middle
  call locate(thread, threads)
  call adfor_team_range(from, to, step, first, last)
  if (threads > 1 .and. (int(to, int64) - from + step)/step/threads/2 >= gap - 1) then
    middle = int(first + (int(last, int64) - first + step)/step/2*step)
    if (round == 1) last = middle - step
    if (round == 2) first = middle
  else if (round /= thread + 1) then
    last = first - step
  end if
end subroutine adfor_team_round
