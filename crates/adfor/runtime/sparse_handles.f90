! Index sets and packed derivatives are numbered, and a derivative object holds the number as a handle: a real that
! single precision holds exactly, so that it passes unharmed through every real type. Zero stands for nothing, and
! numbers 1 to n for the independents.
module adfor_handles
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  private
  public :: handle, number_of

  ! The bits of a double that a single lacks, and the rest of those of the last single below the normal range.
  integer, parameter :: spare_bits = 29
  integer(int64), parameter :: origin = (1023 - 126)*2_int64**23 - 1

contains

  pure real(real64) function handle(number)
    integer, value :: number

    handle = 0
    if (number /= 0) handle = transfer(shiftl(origin + number, spare_bits), handle)
  end function

  ! The derivative of a variable that was never set may hold anything. What is no handle up to LAST gives 0.
  elemental integer function number_of(handle, last)
    real(real64), value :: handle
    integer, value :: last
    integer(int64) :: number

    number = shiftr(transfer(handle, number), spare_bits) - origin
    number_of = int(merge(number, 0_int64, number >= 1 .and. number <= last))
  end function

end module adfor_handles

function adfor_independent(j)
  use, intrinsic :: iso_fortran_env, only: real64
  use adfor_handles
  use adfor_sparse, only: fail
  implicit none
  integer, intent(in) :: j
  real(real64) :: adfor_independent

  if (storage_size(adfor_independent) /= 64) call fail('sparse storage', 'a compiler flag has changed REAL*8')
  adfor_independent = handle(j)
end function adfor_independent
