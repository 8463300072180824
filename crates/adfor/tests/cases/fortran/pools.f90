! The arguments of one call, as the harness lays them out (call.rs).
module pools
   implicit none
   integer :: entry_number
   double precision, allocatable :: doubles(:)
   real, allocatable :: singles(:)
   integer, allocatable :: integers(:), offsets(:)
contains
   subroutine read_call()
      integer :: sizes(4)
      if (allocated(doubles)) deallocate (doubles, singles, integers, offsets)
      read (*, *) entry_number, sizes
      allocate (doubles(sizes(1)), singles(sizes(2)), integers(sizes(3)), offsets(sizes(4)))
      read (*, *) doubles, singles, integers, offsets
   end subroutine

   subroutine make_call()
      call harness_dispatch(entry_number, doubles, singles, integers, offsets)
   end subroutine
end module
