! Passes numbers between the programs of a target, which may differ in precision, and judges them.
module results
  implicit none
  private
  public :: new_file, old_file, put, get, judge, print_worst

  double precision :: worst = 0

contains

  integer function new_file(name) result(unit)
    character(*), intent(in) :: name
    open (newunit=unit, file=name, status='replace', action='write')
  end function

  integer function old_file(name) result(unit)
    character(*), intent(in) :: name
    open (newunit=unit, file=name, status='old', action='read')
  end function

  subroutine put(unit, numbers)
    integer, intent(in) :: unit
    double precision, intent(in) :: numbers(:)
    write (unit, '(es26.17e3)') numbers
  end subroutine

  function get(unit, count) result(numbers)
    integer, intent(in) :: unit, count
    double precision, allocatable :: numbers(:)
    allocate (numbers(count))
    read (unit, *) numbers
  end function

  ! Stops unless every error, over the largest entry expected, is within the variable TOLERANCE.
  ! If MEASURE is "entry", each error is taken over its own entry instead.
  subroutine judge(what, case, found, expected)
    character(*), intent(in) :: what
    integer, intent(in) :: case
    double precision, intent(in) :: found(:), expected(:)
    double precision, allocatable :: errors(:)
    double precision :: tolerance
    character(32) :: text
    integer :: at

    call get_environment_variable('TOLERANCE', text)
    read (text, *) tolerance
    call get_environment_variable('MEASURE', text)
    if (text == 'entry') then
      errors = abs(found - expected)/max(abs(expected), tiny(1d0))
    else
      errors = abs(found - expected)/max(maxval(abs(expected)), tiny(1d0))
    end if

    at = findloc(errors <= tolerance, .false., dim=1)
    if (at /= 0) then
      print '(a, i0, 3a, i0, a, es24.16, a, es24.16, a, es8.1)', 'case ', case, ': ', what, ' entry ', at, &
        ' is', found(at), ', not', expected(at), ': error', errors(at)
      stop 1, quiet=.true.
    end if
    worst = max(worst, maxval(errors))
  end subroutine

  subroutine print_worst()
    print '(es7.1)', worst
  end subroutine

end module
