! usage: main SOLVES [report], where SOLVES further calls of the solver converge the drag for the differences.
! Checks dCD/dalpha of both modes against differences, and writes their costs to standard error. XFOIL has the output.
program main
  implicit none
  real, parameter :: step = 1e-6
  real :: x(160), y(160), ax(160), ay(160), angle, cl, cd, gcl, gcd, acl, acd, aangle, up, down, slope, t(0:3), best(3)
  real(8), external :: adfor_tape_peak
  integer :: n, round, solves
  character(8) :: text
  call get_command_argument(1, text)
  read (text, *) solves
  angle = 4
  call xinit(n, x, y)
  best = huge(best)
  do round = 1, 15
    ax = 0; ay = 0; aangle = 0; acl = 0; acd = 1
    call cpu_time(t(0)); call xtop(x, y, angle, cl, cd)
    call cpu_time(t(1)); call g$xtop(1, x, y, angle, 1.0, 1, cl, gcl, 1, cd, gcd, 1)
    call cpu_time(t(2)); call a$xtop(x, ax, y, ay, angle, aangle, cl, acl, cd, acd)
    call cpu_time(t(3)); best = min(best, t(1:) - t(:2))
  end do
  call dragat(x, y, angle + step, solves, up)
  call dragat(x, y, angle - step, solves, down)
  slope = (up - down)/(2*step)
  if (.not. max(abs(gcd - slope), abs(aangle - slope)) <= 1e-5*abs(slope)) then
    write (0, '(a, 3es16.7)') 'wrong dCD/dalpha; by differences, forward and in reverse:', slope, gcd, aangle
    stop 1
  end if
  write (0, '(a, f0.1, a, f0.1, a, f0.1, a)') 'XFOIL: tangent ', best(2)/best(1), ' runs; adjoint ', best(3)/best(1), &
    ' runs and ', adfor_tape_peak()/1e6, ' MB of tape'
  if (command_argument_count() > 1) call adfor_tape_report(0)
end program
