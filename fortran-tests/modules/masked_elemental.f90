! An ELEMENTAL function under WHERE, which has no value where the mask is false, beside a pointer that is never used.
subroutine top(x, f)
  implicit none
  double precision :: x(3), f(2), a(3)
  integer, pointer :: unused
  a = x - 1
  where (a > 0)
    a = x*abs(root(a)) + root(x)
  elsewhere
    a = root(x)
  end where
  f = [sum(a), product(a)]
contains
  elemental double precision function root(t)
    double precision, intent(in) :: t
    root = sqrt(t)*log(t)
  end function
end subroutine
