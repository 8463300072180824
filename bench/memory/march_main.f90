! usage: march N STEPS. Checks the gradient against the forward mode, and prints the tape's peak in bytes and how
! many steps the adjoint ran.
program march_main
  implicit none
  character(16) :: text
  integer :: n, steps, i, runs
  double precision, allocatable :: u(:), g_u(:), direction(:), grad(:), last(:)
  double precision :: f, g_f, value
  double precision, external :: adfor_tape_peak
  common /counter/ runs

  call get_command_argument(1, text)
  read (text, *) n
  call get_command_argument(2, text)
  read (text, *) steps
  direction = [(1 + 0.5d0*cos(1d0*i), i=1, n)]
  u = start()
  g_u = direction
  call g$march(1, n, steps, u, g_u, 1, value, g_f, 1)
  last = u

  u = start()
  allocate (grad(n))
  runs = 0
  call march$grad(n, steps, u, f, grad)
  if (.not. abs(dot_product(grad, direction) - g_f) <= 1d-10*abs(g_f)) error stop 'wrong gradient'
  if (.not. (abs(f - value) <= 1d-12*value .and. all(abs(u - last) <= 1d-12))) error stop 'wrong values'
  print '(i0, 1x, i0)', int(adfor_tape_peak(), 8), runs

contains

  function start()
    double precision :: start(n)
    start = [(0.5d0 + 0.4d0*sin(0.01d0*i), i=1, n)]
  end function

end program

! adfor does not see this routine, so it counts the steps that run again too.
subroutine count()
  integer :: runs
  common /counter/ runs
  runs = runs + 1
end subroutine
