! A public procedure pointer is set before the call, to a procedure whose address the output cannot take.
!@ refused: may point to `cube`
module laws
  private :: cube
  procedure(cube), pointer :: law
contains
  subroutine choose
    law => cube
  end subroutine
  double precision function cube(u)
    double precision :: u
    cube = u**3
  end function
end module
subroutine top(x, f)
  use laws
  double precision :: x(3), f(2)
  f = law(x(1))
end subroutine
