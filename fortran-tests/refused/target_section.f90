! A TARGET argument may be reached under another name, which would not see a copy of the section.
!@ refused: a section with gaps for a TARGET argument
subroutine top(x, f)
  double precision :: x(3), f(2)
  double precision, target :: a(2, 3)
  a(1, :) = x
  call mix(a(1, :))
  f = a(1, :2)
contains
  subroutine mix(row)
    double precision, target :: row(:)
    row(1) = 3*row(3)
    row(2) = a(1, 1)*row(2)
  end subroutine
end subroutine
