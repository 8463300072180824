! Checks the tensors of known.f and the routines that read them. With an argument, prints the errors by degree.
program tensor
  implicit none
  integer, parameter :: n = 3, ldt = 1771
  double precision, parameter :: x(n) = [2, 3, 2], slopes(n) = [1, 2, -3]
  ! Of the polynomial, along x(1) and x(2).
  double precision, parameter :: first(8) = [832, 1648, 1744, 1114, 448, 112, 16, 1], second(3) = [27, 9, 1]
  integer, external :: adfor_tensor_size, adfor_tensor_index
  double precision, external :: adfor_tensor_derivative
  real, external :: adfor_tensor_derivative_single
  double precision :: t(ldt, 2), f(2), grad(n), hess(n + 1, n), relative, by_order, polynomial
  real :: grad_single(n), hess_single(n, n)
  integer :: degree

  do degree = 0, merge(20, 8, command_argument_count() > 0)
    call measure()
    if (command_argument_count() > 0) print '(i3, 3es9.1)', degree, relative, by_order, polynomial
    if (degree <= 6 .and. .not. relative <= 1d-9) error stop 'the exponential'
    if (degree <= 8 .and. .not. polynomial <= 1d-13) error stop 'the polynomial'
  end do

  call known$tensor(x, f, 4, t, ldt)
  hess = -1
  call adfor_tensor_gradient(n, t(1, 2), grad)
  call adfor_tensor_hessian(n, t(1, 2), hess, n + 1)
  if (any(nint(grad) /= [832, 27, 0])) error stop 'gradient'
  if (any(nint([hess]) /= [3296, 0, 0, -1, 0, 18, 0, -1, 0, 0, 0, -1])) error stop 'Hessian'
  if (nint(adfor_tensor_derivative(n, 4, [3, 2, 3, 3], t)/f(1)) /= -54) error stop 'derivative'
  call adfor_tensor_gradient_single(n, real(t(:35, 1)/f(1)), grad_single)
  call adfor_tensor_hessian_single(n, real(t(:35, 1)/f(1)), hess_single, n)
  if (any(nint(grad_single) /= [1, 2, -3])) error stop 'single gradient'
  if (any(nint([hess_single]) /= [1, 2, -3, 2, 4, -6, -3, -6, 9])) error stop 'single Hessian'
  if (nint(adfor_tensor_derivative_single(n, 3, [2, 1, 2], real(t(:35, 1)/f(1)))) /= 4) error stop 'single derivative'

contains

  ! The largest errors: relative to each entry, to the largest entry of its order, and to the polynomial's largest.
  subroutine measure()
    double precision :: exact, error, largest, worst
    integer :: seen(ldt), powers(n), l, i, j, k, r
    t = huge(t)
    call known$tensor(x, f, degree, t, ldt)
    seen = 0
    relative = 0
    by_order = 0
    polynomial = 0
    do l = 0, degree
      largest = 0
      worst = 0
      do i = 0, l
        do j = 0, l - i
          powers = [i, j, l - i - j]
          k = adfor_tensor_index(n, l, [(2, r=1, j), (3, r=1, powers(3)), (1, r=1, i)])
          seen(k) = seen(k) + 1
          exact = exp(sum(slopes*x))*product(slopes**powers/gamma(powers + 1d0))
          error = abs(t(k, 1) - exact)
          if (any(t(k, :) /= t(k, :))) error stop 'NaN'
          relative = max(relative, error/abs(exact))
          largest = max(largest, abs(exact))
          worst = max(worst, error)
          exact = merge(196, 0, l == 0)
          if (i == l .and. l >= 1 .and. l <= 8) exact = first(l)
          if (j == l .and. l >= 1 .and. l <= 3) exact = second(l)
          polynomial = max(polynomial, abs(t(k, 2) - exact)/maxval(first))
        end do
      end do
      by_order = max(by_order, worst/largest)
    end do
    k = adfor_tensor_size(n, degree)
    if (any(seen(:k) /= 1) .or. any(t(k + 1:, :) /= huge(t))) error stop 'the packing'
  end subroutine

end program
