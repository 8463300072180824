module shapes
   type point
      real :: x, y
   end type
contains
   real function radius(p)
      type(point), intent(in) :: p
      radius = hypot(p%x, p%y)
   end function
end module
