! Prints the bits of all that each driver returns, with the padding of its arrays.
program drivers
#ifdef RANKS
  use mpi
#endif
  implicit none
  integer, parameter :: n = 6, all = n + 1
  double precision :: x(n), f(3), y(n), w(3), grad(all), out(125, 8), v(all, 3), c
  integer :: calls, i, j, row(28), col(28), color(all), hrow(28), hcol(28), error
  common /given/ c

#ifdef RANKS
  call mpi_init(error)
#endif
  c = 0.3d0
  x = [(0.1d0*i, i = 1, n)]
  w = [1.5d0, 2d0, -0.7d0]
  v = reshape([(cos(1d0*i), i = 1, 3*all)], shape(v))
  color = [(i, i = 1, all)]
  row(:21) = [((i, i = 1, 3), j = 1, all)]
  col(:21) = [((j, i = 1, 3), j = 1, all)]
  hrow = [((i, i = j, all), j = 1, all)]
  hcol = [((j, i = j, all), j = 1, all)]
#define TOP n, x, f, y, calls, .true.
  call reset
  call f_jac(TOP, out, 125); call show
  call r_jac(TOP, out, 125); call show
  call f_hess(TOP, w, grad, out, 125); call show
  call r_hess(TOP, w, grad, out, 125); call show
  call f_hvp(TOP, w, grad, 3, v, all, out, 125); call show
  call r_hvp(TOP, w, grad, 3, v, all, out, 125); call show
  call f_spjac(TOP, 21, row, col, color, all, out); call show
  call f_sphess(TOP, w, grad, 28, hrow, hcol, color, all, out); call show
  call r_sphess(TOP, w, grad, 28, hrow, hcol, color, all, out); call show
  call t_tensor(TOP, 3, out, 125); call show
#ifdef RANKS
  call mpi_finalize(error)
#endif
#ifdef SERIAL
  call call_at_once
#endif

contains
  subroutine reset
    y = 1.25d0
    calls = 1
    f = 0
    grad = 9
    out = 9
  end subroutine

  subroutine show
    if (calls /= 2 .or. count(out /= 9) < 21) error stop 'the driver did not act as one call'
    print '(4z17)', f, y, grad, out
    call reset
  end subroutine

  ! The serial drivers are re-entrant, as the model is.
  subroutine call_at_once
    double precision :: alone(all, all, 200), together(all, all, 200)
    integer :: k
    do k = 1, 200
      call hessian_at(k, alone(:, :, k))
    end do
    !$omp parallel do schedule(static, 1)
    do k = 1, 200
      call hessian_at(k, together(:, :, k))
    end do
    if (any(alone /= together)) error stop 'threads disturb each other'
  end subroutine

  subroutine hessian_at(k, hess)
    integer :: k, calls
    double precision :: hess(all, all), f(3), y(n), grad(all)
    y = 1 + 1d0/k
    calls = 1
    if (mod(k, 3) == 0) then
      call r_hess(n, x, f, y, calls, .false., w, grad, hess, all)
    else
      call f_hess(n, x, f, y, calls, .false., w, grad, hess, all)
    end if
  end subroutine
end program
