! usage: stages SIZE
! Times each stage for the Jacobian of bratu on a SIZE by SIZE grid or, with -DHESSIAN, for the Hessian of arrow with
! SIZE unknowns. Checks the pattern and the values against their formulas, and prints one row of the table.
program stages
  use, intrinsic :: iso_c_binding, only: c_long
  implicit none
  include '../support/clock.inc'
  integer, parameter :: plain = 1, pattern = 2, colors = 3, values = 4, test = 5, packed = 6
  double precision, allocatable :: x(:), f(:), val(:)
  integer, allocatable :: row(:), col(:), color(:)
  double precision :: best(6) = huge(1d0), error
  integer :: size, n, nnz, expected, ncolor, info, k, megabytes
  character(16) :: text

  call get_command_argument(1, text)
  read (text, *) size
#ifdef HESSIAN
  n = size
  expected = 2*n - 1
#else
  n = size**2
  expected = 5*n - 4*size
#endif
  allocate (x(n), f(n), color(n), row(expected), col(expected), val(expected))
  do k = 1, n
    x(k) = 0.5d0*sin(0.01d0*k)
  end do

  call time(plain, 50)
  call time(pattern, 5)
  if (info /= 0 .or. nnz /= expected) error stop 'the pattern has the wrong size'
  call time(colors, 5)
  megabytes = peak_megabytes()
  call time(values, 5)
  call check()
  call time(test, 5)
  if (.not. error < 1d-9) error stop 'the test rejects the pattern'
#ifndef HESSIAN
  call time(packed, 3)
  call check()
#endif
  write (*, '(i9, i8, f9.1, i5, 4i9)', advance='no') n, ncolor, (best(pattern) + best(colors))/1000, megabytes, &
    nint(best(pattern:test)/best(plain))
  if (best(packed) < huge(1d0)) write (*, '(i9)', advance='no') nint(best(packed)/best(plain))
  write (*, '()')

contains

  subroutine time(stage, rounds)
    integer, intent(in) :: stage, rounds
    integer(c_long) :: start
    integer :: round

    do round = 1, rounds
      start = clock()
#ifdef HESSIAN
      if (stage == plain) call arrow(n, x, f)
      if (stage == pattern) call arrow$hespat(n, x, f, expected, nnz, row, col, info)
      if (stage == colors) call adfor_color_hessian(n, nnz, row, col, color, ncolor)
      if (stage == values) call arrow$sphess(n, x, error, f, nnz, row, col, color, ncolor, val)
      if (stage == test) call arrow$heserr(n, x, f, nnz, row, col, val, error)
#else
      if (stage == plain) call bratu(size, x, f)
      if (stage == pattern) call bratu$jacpat(size, x, f, expected, nnz, row, col, info)
      if (stage == colors) call adfor_color_jacobian(n, n, nnz, row, col, color, ncolor)
      if (stage == values) call bratu$spjac(size, x, f, nnz, row, col, color, ncolor, val)
      if (stage == test) call bratu$jacerr(size, x, f, nnz, row, col, val, error)
      if (stage == packed) call bratu$pjac(size, x, f, expected, nnz, row, col, val, info)
#endif
      best(stage) = min(best(stage), dble(clock() - start))
    end do
  end subroutine

  ! With the right number of entries, none twice and each in its place, the pattern is exact.
  subroutine check()
    double precision :: exact

    do k = 1, nnz
      associate (i => row(k), j => col(k))
#ifdef HESSIAN
        if (i /= j .and. i /= n) error stop 'an entry lies off the arrowhead'
        exact = merge(12*x(j)**2 + 4*x(n)**2, 8*x(j)*x(n), i == j)
        if (j == n) exact = sum(4*x(:n - 1)**2 + 12*x(n)**2)
#else
        if (abs((i - 1)/size - (j - 1)/size) + abs(mod(i - 1, size) - mod(j - 1, size)) > 1) error stop 'a stray entry'
        exact = merge(4 - 6*exp(x(i))/(size + 1d0)**2, -1d0, i == j)
#endif
      end associate
      if (.not. abs(val(k) - exact) < 1d-10*(1 + abs(exact))) error stop 'a value is wrong'
    end do
  end subroutine

  ! Of the whole process, or 0 where Linux does not tell.
  integer function peak_megabytes()
    character(80) :: line
    integer :: status, unit

    peak_megabytes = 0
    open (newunit=unit, file='/proc/self/status', action='read', iostat=status)
    do while (status == 0)
      read (unit, '(a)', iostat=status) line
      if (line(:6) == 'VmHWM:') read (line(7:), *) peak_megabytes
    end do
    peak_megabytes = nint(peak_megabytes*1024/1d6)
  end function

end program
