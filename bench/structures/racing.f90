! Times two procedures by turns.
module racing
  use, intrinsic :: iso_c_binding, only: c_long
  implicit none
  private
  public :: race, agree
  include '../support/clock.inc'
contains
  ! Prints the best time of each, and the first over the second.
  subroutine race(name, one, other)
    character(*), intent(in) :: name
    external :: one, other
    double precision :: best(2)
    integer(c_long) :: began
    integer :: round
    best = huge(1d0)
    began = clock()
    do round = 1, 200
      if (round > 5 .and. clock() - began > 3000000) exit
      best = min(best, [time_of(one), time_of(other)])
    end do
    print '(a,t32,2f10.3,f8.2)', name, best/1000, best(1)/best(2)
  end subroutine

  double precision function time_of(work)
    external :: work
    integer(c_long) :: start
    call work()
    start = clock()
    call work()
    time_of = clock() - start
  end function

  subroutine agree(name, values, wanted, tolerance)
    character(*), intent(in) :: name
    double precision, intent(in) :: values(:), wanted(:), tolerance
    double precision :: error
    error = maxval(abs(values - wanted))/maxval(abs(wanted))
    print '(2x,a,es8.1)', name//' differs by', error
    if (.not. error <= tolerance) stop 1
  end subroutine
end module
