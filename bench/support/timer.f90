! usage: timer COUNT
! Checks the variant's result for COUNT directions, then prints its best time and that of one plain evaluation.
program timer
  use, intrinsic :: iso_c_binding, only: c_long
  use workbench
  use variant
  implicit none
  integer, parameter :: rounds = 30, fewest_rounds = 3, sample_microseconds = 500, most_microseconds = 60000
  double precision :: best_plain, best_variant
  integer :: count, round, plain_calls, variant_calls
  integer(c_long) :: began
  character(16) :: text

  include 'clock.inc'

  call get_command_argument(1, text)
  read (text, *) count
  call set_up()
  call prepare(count)
  call run()
  call check()

  plain_calls = calls_per_sample(plain)
  variant_calls = calls_per_sample(run)
  best_plain = huge(1d0)
  best_variant = huge(1d0)
  began = clock()
  do round = 1, rounds
    if (round > fewest_rounds .and. clock() - began > most_microseconds) exit
    best_plain = min(best_plain, time_per_call(plain, plain_calls))
    best_variant = min(best_variant, time_per_call(run, variant_calls))
  end do
  call check()
  print '(2es14.6)', best_variant, best_plain

contains

  integer function calls_per_sample(work) result(calls)
    procedure(plain) :: work
    calls = 1
    do while (calls*time_per_call(work, calls) < sample_microseconds)
      calls = 2*calls
    end do
  end function

  ! The call before the clock starts refills the caches.
  double precision function time_per_call(work, calls)
    procedure(plain) :: work
    integer, intent(in) :: calls
    integer(c_long) :: start
    integer :: i
    call work()
    start = clock()
    do i = 1, calls
      call work()
    end do
    time_per_call = dble(clock() - start)/calls
  end function

end program
