! All the numbers are small integers, so the adjoint is exact in any order, and one lost update shows.
program main
  !$ use omp_lib
  implicit none
  integer, parameter :: n = 600000
  double precision, save :: x(n), ax(n), f(n), af(n), expected(n)
  double precision :: ac
  integer :: i, run, threads
  do i = 1, n
    x(i) = 1 + mod(i, 5)
  end do
  expected = 2*x(1)*x + 3
  expected(1) = expected(1) + sum(x**2)
  do run = 1, 100
    ax = 0
    ac = 0
    af = 1
    call a_top(n, x, ax, 3d0, ac, f, af)
    if (any(ax /= expected) .or. ac /= sum(x)) error stop 'a wrong adjoint'
  end do
  threads = 1
  !$ threads = omp_get_max_threads()
  print '(a, i0)', 'right on ', threads
end program
