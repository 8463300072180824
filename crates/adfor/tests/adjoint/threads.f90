! Each adjoint driver of the product, on many threads at once, against closed forms.
program threads
  implicit none
  integer, parameter :: n = 30000
  integer :: task
  logical :: right = .true.

  !$omp parallel do reduction(.and.:right)
  do task = 1, 12
    right = is_right(task) .and. right
  end do
  if (right) print '(a)', 'right'

contains

  logical function is_right(task)
    integer, intent(in) :: task
    double precision, allocatable :: x(:), grad(:), row(:), v(:, :), hv(:, :)
    double precision :: f
    integer :: i

    allocate (x(n), grad(n), row(n), v(n, 2), hv(n, 2))
    do i = 1, n
      x(i) = 1 + 1d-3*sin(1d0*i*task)
      v(i, :) = [1d0/n, cos(1d0*i)]
    end do
    call prod$grad(n, x, f, grad)
    is_right = all(abs(grad*x/f - 1) < 1d-11)
    call prod$jac(n, x, f, row, 1)
    is_right = is_right .and. all(abs(row*x/f - 1) < 1d-11)
    call prod$hvp(n, x, f, grad, 2, v, n, hv, n)
    do i = 1, 2
      is_right = is_right .and. all(abs(hv(:, i) - f/x*(sum(v(:, i)/x) - v(:, i)/x)) < 1d-10)
    end do
  end function

end program
