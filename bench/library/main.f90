! Prints the CPU time of the adjoint of dgesv over that of dgesv, after checking it against the transposed solve.
program solve_time
  implicit none
  integer, parameter :: n = 500, rounds = 15
  double precision, allocatable, dimension(:, :) :: matrix, a, a_a
  double precision :: b(n), x(n), a_b(n), a_x(n), y(n), start, finish, best(2)
  integer :: pivots(n), info, round

  allocate (matrix(n, n), a(n, n), a_a(n, n))
  call random_number(matrix)
  call random_number(b)
  best = huge(best)
  do round = 1, rounds
    a = matrix
    x = b
    call cpu_time(start)
    call dgesv(n, 1, a, n, pivots, x, n, info)
    call cpu_time(finish)
    best(1) = min(best(1), finish - start)
    a = matrix
    a_a = 0
    a_b = 0
    a_x = 1
    call cpu_time(start)
    call a_solve(n, a, a_a, pivots, b, a_b, x, a_x)
    call cpu_time(finish)
    best(2) = min(best(2), finish - start)
  end do
  y = 1
  call dgetrs('t', n, 1, a, n, pivots, y, n, info)
  if (.not. all(abs(a_b - y) <= 1d-9*maxval(abs(y)))) error stop 'the adjoint of the right-hand side is wrong'
  if (.not. all(abs(a_a + spread(y, 2, n)*spread(x, 1, n)) <= 1d-9*maxval(abs(a_a)))) error stop 'that of the matrix is wrong'
  print '(a, f5.2, a)', 'the adjoint of dgesv at n = 500 costs', best(2)/best(1), ' solves'
end program
