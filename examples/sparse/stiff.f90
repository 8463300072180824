! The implicit Euler method on a stiff system. Two species start at zero, and with them many entries of the
! Jacobian; the pattern has those entries all the same.
program stiff
  implicit none
  integer, parameter :: cells = 50, n = 3*cells, maxnz = 5*n
  double precision :: rate(3), diffus
  common /chem/ rate, diffus
  double precision :: y(n), old(n), f(n), val(maxnz), t, h, error
  integer :: row(maxnz), col(maxnz), color(n), nnz, ncolor, info, steps, iteration

  rate = [0.04d0, 1d4, 3d7]
  diffus = 1d4
  t = 0
  y = 0
  y(1:n/2:3) = 2
  call rhs$jacpat(n, t, y, f, maxnz, nnz, row, col, info)
  if (info /= 0) error stop 'maxnz is too small'
  call adfor_color_jacobian(n, n, nnz, row, col, color, ncolor)
  print '(3(a, i0))', 'unknowns ', n, ', nonzeros ', nnz, ', colours ', ncolor

  steps = 0
  do while (t < 40)
    h = min(1d-6 + t/20, 40 - t)
    t = t + h
    old = y
    do iteration = 1, 8
      call rhs$spjac(n, t, y, f, nnz, row, col, color, ncolor, val)
      f = f - (y - old)/h
      call solve_shifted(1/h, n, nnz, row, col, val, f)
      y = y + f
      if (all(abs(f) < 1d-11)) exit
    end do
    if (iteration > 8) error stop 'no convergence'
    steps = steps + 1
  end do

  call rhs$spjac(n, t, y, f, nnz, row, col, color, ncolor, val)
  call rhs$jacerr(n, t, y, f, nnz, row, col, val, error)
  print '(i0, a, 3es11.3)', steps, ' steps to t = 40; first cell:', y(:3)
  print '(a, es8.1)', 'error of the first pattern at the last point:', error
  ! Diffusion has mixed the cells, so each is near the well-known solution for one.
  if (.not. (error < 1d-12 .and. abs(y(1) - 0.7158d0) < 5d-3)) error stop 'wrong result'
end program
