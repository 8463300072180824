! The top reads a private variable that a routine outside its reach sets.
!@ refused: error[foreign-state]
module gain
  double precision, private :: factor = 2
contains
  subroutine set(value)
    double precision :: value
    factor = value
  end subroutine
  subroutine top(x, f)
    double precision :: x(3), f(2)
    f = factor*x(2:)
  end subroutine
end module
