! The body of a procedure stands in a submodule, and uses its parent's variable.
module springs
  implicit none
  double precision :: stiffness
  interface
    module function energy(stretch) result(e)
      double precision, intent(in) :: stretch(:)
      double precision :: e
    end function
  end interface
end module
submodule (springs) bodies
contains
  module procedure energy
    e = stiffness*sum(stretch**2)/2
  end procedure
end submodule
subroutine top(x, f)
  use springs
  double precision :: x(3), f(2)
  stiffness = exp(x(2))
  f = [energy(x(::2)), energy(x(2:1))]
end subroutine
