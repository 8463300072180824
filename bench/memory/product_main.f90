! usage: product N. Checks the gradient against f/x(i), and prints the tape's peak in bytes.
program product_main
  implicit none
  character(16) :: text
  integer :: n, i
  double precision, allocatable :: x(:), grad(:)
  double precision :: f
  double precision, external :: adfor_tape_peak

  call get_command_argument(1, text)
  read (text, *) n
  allocate (x(n), grad(n))
  do i = 1, n
    x(i) = 1 + 1d-4*sin(1d0*i)
  end do
  call prod$grad(n, x, f, grad)
  do i = 1, n
    if (.not. abs(grad(i)*x(i)/f - 1) < 1d-9) error stop 'wrong gradient'
  end do
  print '(i0)', int(adfor_tape_peak(), 8)
end program
