! Each iteration is taken once, by its thread under the static schedule, and far from those of other threads in its round.
program main
  use omp_lib
  implicit none
  integer :: threads, trips, step, gap, from, to, i, j, round, rounds, first, last
  integer :: taken(-200:200), owner(-200:200), static(-200:200), time(-200:200)
  do threads = 1, 5
    do trips = 0, 45
      do step = -2, 3, 5
        do gap = 3, 5, 2
          from = 7
          to = from + trips*step - sign(1, step)
          taken = 0
          !$omp parallel num_threads(threads) private(round, rounds, first, last)
          !$omp do schedule(static)
          do i = from, to, step
            static(i) = omp_get_thread_num()
          end do
          call adfor_team_rounds(from, to, step, gap, rounds)
          do round = 1, rounds
            call adfor_team_round(from, to, step, gap, round, first, last)
            do i = first, last, step
              !$omp atomic
              taken(i) = taken(i) + 1
              owner(i) = omp_get_thread_num()
              time(i) = round
            end do
          end do
          !$omp end parallel
          if (sum(taken) /= trips) error stop 'other iterations'
          do i = from, to, step
            if (taken(i) /= 1 .or. owner(i) /= static(i)) error stop 'another thread'
            do j = from, to, step
              if (owner(i) /= owner(j) .and. time(i) == time(j) .and. abs((i - j)/step) < gap) error stop 'too near'
            end do
          end do
        end do
      end do
    end do
  end do
  call near_huge(huge(1) - 1, huge(1) - 1, 5, 1)
  call near_huge(-huge(1), huge(1) - 2, huge(1), 2)
  call near_huge(huge(1), -huge(1), 1, 0)
  call near_huge(huge(1), huge(1) - 2, -1, 3)
  print '(a)', 'apart'

contains

  ! Some threads get no iteration, and their bounds must not wrap round.
  subroutine near_huge(from, to, step, trips)
    integer, intent(in) :: from, to, step, trips
    integer(8) :: found
    integer :: first, last
    found = 0
    !$omp parallel num_threads(4) private(first, last) reduction(+:found)
    call adfor_team_range(from, to, step, first, last)
    found = max(0_8, (int(last, 8) - first + step)/step)
    !$omp end parallel
    if (found /= trips) error stop 'other iterations near HUGE'
  end subroutine
end program
