! For the tensor driver: the weights of Griewank, Utke and Walther (2000). The entry for the list PATTERN, which
! names each of the independents 1 to S, is the sum of W(J) times coefficient L along direction J. The directions are
! the lists of DEGREE of those independents, in the order of a tensor. The sums alternate, so they use extra digits.
subroutine adfor_tensor_weights(s, l, pattern, degree, w)
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  integer, parameter :: wide = max(selected_real_kind(18), real64)
  integer, intent(in) :: s, l, pattern(l), degree
  real(real64), intent(out) :: w(*)
  integer, external :: adfor_tensor_size
  logical, external :: adfor_tensor_next
  real(wide), allocatable :: sums(:)
  real(wide) :: factorial(0:degree), binomial(0:degree, s), factor, term
  integer, allocatable :: steps(:, :)
  integer :: powers(s), point(s), vars(degree), i, j, q
  logical :: more

  allocate (sums(adfor_tensor_size(s - 1, degree)), source=0.0_wide)
  allocate (steps(s, size(sums)))
  vars = 1
  do j = 1, size(sums)
    steps(:, j) = [(count(vars == i), i=1, s)]
    more = adfor_tensor_next(s, degree, vars)
  end do
  factorial(0) = 1
  do q = 1, degree
    factorial(q) = q*factorial(q - 1)
  end do
  powers = [(count(pattern == i), i=1, s)]

  ! A forward difference over the points from 0 to POWERS, each interpolated from the directions.
  point = 0
  do while (any(point < powers))
    i = findloc(point < powers, .true., 1)
    point(:i - 1) = 0
    point(i) = point(i) + 1
    factor = (-1)**(l - sum(point))*(real(sum(point), wide)/degree)**l
    factor = factor/product(factorial(point)*factorial(powers - point))
    binomial(0, :) = 1
    do q = 1, degree
      binomial(q, :) = binomial(q - 1, :)*(degree*point - (q - 1)*sum(point))/(q*sum(point))
    end do
    do j = 1, size(sums)
      term = factor
      do i = 1, s
        term = term*binomial(steps(i, j), i)
      end do
      sums(j) = sums(j) + term
    end do
  end do
  w(:size(sums)) = real(sums, real64)
end subroutine adfor_tensor_weights
