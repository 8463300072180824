! Prints the best wall time of a gradient, after checking it against differences.
program main
  implicit none
  integer, parameter :: n = 400
  double precision, parameter :: step = 1d-5
  double precision, save :: x(n*n), v(n*n), ax(n*n)
  double precision :: f, af, plus, minus, best
  integer(8) :: start, finish, rate
  integer :: i

  x = [(sin(0.01d0*i), i = 1, n*n)]
  v = [(1 + sin(0.011d0*i), i = 1, n*n)]
  best = huge(best)
  do i = 1, 20
    ax = 0
    af = 1
    call system_clock(start, rate)
    call a$waves(n, x, ax, f, af)
    call system_clock(finish)
    best = min(best, dble(finish - start)/rate)
  end do
  call waves(n, x + step*v, plus)
  call waves(n, x - step*v, minus)
  if (.not. abs((plus - minus)/(2*step) - dot_product(ax, v)) < 1d-8*sum(abs(ax*v))) error stop 'wrong gradient'
  print '(f0.3)', 1000*best
end program
