! For each line of input, reports the events of one call.
program main
  implicit none
  double precision :: x, y, f, jac(2)
  integer :: k, status
  integer, external :: adfor_events
  do
    read (*, *, iostat=status) k, x, y
    if (status /= 0) exit
    call adfor_reset()
    call top_jac(k, x, y, f, jac, 1)
    print '(a, i0)', '= ', adfor_events()
    call adfor_report(6)
  end do
end program
