! SUM needs every element of the function's value, and not only those under the mask.
!@ refused: an ELEMENTAL function in the argument of another function
subroutine top(x, f)
  double precision :: x(3), f(2)
  where (x(:2) > 1) f = sum(square(x(:2)))
contains
  elemental double precision function square(t)
    double precision, intent(in) :: t
    square = t*t
  end function
end subroutine
