! A callee allocates its saved work array once. A recursive procedure leaves out its own OPTIONAL argument.
!@ warning: any
subroutine smooth(a)
  double precision :: a(2)
  double precision, allocatable, save :: work(:)
  if (.not. allocated(work)) allocate (work(2))
  work = sin(a)
  a = a*work(2:1:-1)
end subroutine
subroutine top(x, f)
  double precision :: x(3), f(2)
  f = x(:2)
  call smooth(f)
  call descend(2)
  call smooth(f)
contains
  recursive subroutine descend(depth, factor)
    integer, intent(in) :: depth
    double precision, intent(in), optional :: factor
    if (present(factor)) f = f*factor
    if (depth == 2) call descend(1, x(3))
    if (depth == 1) call descend(0)
  end subroutine
end subroutine
