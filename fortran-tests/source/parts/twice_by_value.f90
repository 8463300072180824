subroutine twice(i, n)
  integer, value :: i
  n = 2*i
end subroutine
