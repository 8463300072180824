! Stops because the integer argument NAME of ROUTINE is VALUE, which is less than LEAST.
subroutine adfor_bad_argument(routine, name, value, least)
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  character(*), intent(in) :: routine, name
  integer, intent(in) :: value, least

  write (error_unit, '(5a, i0, a, i0)') 'adfor: ', trim(routine), ': ', trim(name), ' is ', value, &
    ', but must be at least ', least
  flush (error_unit)
  stop 1
end subroutine adfor_bad_argument

! Stops because there is no room for the COUNT elements of WHAT.
subroutine adfor_out_of_memory(what, count)
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  character(*), intent(in) :: what
  integer, intent(in) :: count

  write (error_unit, '(a, i0, 2a)') 'adfor: out of memory: cannot allocate ', count, ' elements for ', trim(what)
  flush (error_unit)
  stop 1
end subroutine adfor_out_of_memory
