! usage: a.out N M. Checks `back`, the adjoint of KERNEL(n, x(m), f), against differences, and prints its tape in entries.
program records
  implicit none
  double precision, parameter :: step = 1d-6
  double precision, allocatable :: x(:), v(:), gradient(:)
  double precision :: f, up, down, weight, slope
  double precision, external :: adfor_tape_peak
  character(16) :: text
  integer :: n, m, i, round
  call get_command_argument(1, text)
  read (text, *) n
  call get_command_argument(2, text)
  read (text, *) m
  x = [(0.5d0 + 0.4d0*sin(1d0*i*i), i=1, m)]
  v = [(1 + cos(3d0*i), i=1, m)]
  call KERNEL(n, x + step*v, up)
  call KERNEL(n, x - step*v, down)
  slope = (up - down)/(2*step)
  do round = 1, 2
    gradient = 0*x
    weight = 1
    call back(n, x, gradient, f, weight)
    if (.not. abs(dot_product(gradient, v) - slope) < 1d-6*abs(slope)) error stop 'wrong gradient'
  end do
  print '(i0)', nint(adfor_tape_peak()/8)
  if (command_argument_count() > 2) call adfor_tape_report(6)
  call adfor_tape_free()
  call back(n, x, gradient, f, weight)
end program
