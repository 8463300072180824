! Reads the request of `adfor check` and writes the reply. The command line names the two files.
module adfor_check_files
  implicit none
  integer :: request, reply
end module adfor_check_files

subroutine adfor_check_begin()
  use adfor_check_files
  implicit none
  character(4096) :: path

  call get_command_argument(1, path)
  open (newunit=request, file=trim(path), status='old', action='read')
  call get_command_argument(2, path)
  open (newunit=reply, file=trim(path), status='replace', action='write')
end subroutine adfor_check_begin

! A number comes as a sum, so that it can be finer than 53 bits.
subroutine adfor_check_get(value)
  use adfor_check_files
  implicit none
  double precision, intent(out) :: value
  double precision :: base, shift

  read (request, *) base, shift
  value = base + shift
end subroutine adfor_check_get

! Writes the first 53 bits of a number, and then the rest.
subroutine adfor_check_put(value)
  use adfor_check_files
  implicit none
  double precision, intent(in) :: value
  double precision :: high

  if (abs(value) <= huge(value)) then
    high = scale(aint(scale(fraction(value), 53)), exponent(value) - 53)
    write (reply, '(2es28.18e4)') high, value - high
  else
    write (reply, *) value, 0
  end if
end subroutine adfor_check_put

subroutine adfor_check_end()
  use adfor_check_files
  implicit none

  write (reply, '(a)') 'end'
  close (reply)
end subroutine adfor_check_end
