subroutine cube(a, b)
  double precision, value :: a
  double precision :: b
  a = a*a*a
  b = a
end subroutine
