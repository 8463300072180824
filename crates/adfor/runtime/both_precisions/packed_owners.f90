! Stores a packed derivative in the room that belongs to the address of OBJECT.
function adfor_packed_keep(object) result(handle)
  use, intrinsic :: iso_c_binding, only: c_intptr_t, c_loc
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  double precision, target :: object
  real(real64) :: handle
  real(real64), external :: adfor_packed_store

  handle = adfor_packed_store(transfer(c_loc(object), 0_c_intptr_t))
end function adfor_packed_keep

! The odd address after a complex object's own stands for its imaginary PART, which is 1.
function adfor_packed_keep_part(object, part) result(handle)
  use, intrinsic :: iso_c_binding, only: c_intptr_t, c_loc
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  double precision, parameter :: model = 0
  complex(kind(model)), target :: object
  integer, intent(in) :: part
  real(real64) :: handle
  real(real64), external :: adfor_packed_store

  handle = adfor_packed_store(transfer(c_loc(object), 0_c_intptr_t) + part)
end function adfor_packed_keep_part
