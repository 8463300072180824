! ../kernels/gmm.f, with a module, assumed shape and array statements.
module mixtures
  implicit none
  private
  public :: likelihood
  integer, parameter :: wp = kind(1d0)
  real(wp), parameter :: pi = 3.14159265359_wp
contains
  pure function triangular_product(diagonal, lower, x) result(y)
    real(wp), intent(in) :: diagonal(:), lower(:), x(:)
    real(wp) :: y(size(x))
    integer :: i, l, d
    d = size(x)
    y = diagonal*x
    l = 0
    do i = 1, d
      y(i + 1:) = y(i + 1:) + lower(l + 1:l + d - i)*x(i)
      l = l + d - i
    end do
  end function

  pure real(wp) function log_sum(x)
    real(wp), intent(in) :: x(:)
    real(wp) :: top
    top = maxval(x)
    log_sum = log(sum(exp(x - top))) + top
  end function

  pure real(wp) function likelihood(alpha, mean, icf, x, gam, m, cprior)
    real(wp), intent(in) :: alpha(:), mean(:, :), icf(:, :), x(:, :), gam, cprior
    integer, intent(in) :: m
    real(wp) :: diagonal(size(mean, 1), size(alpha)), sumq(size(alpha)), term(size(alpha)), total, prior
    integer :: d, n, i, k
    d = size(x, 1)
    n = size(x, 2)
    diagonal = exp(icf(:d, :))
    sumq = sum(icf(:d, :), dim=1)
    total = 0
    do i = 1, n
      do k = 1, size(alpha)
        term(k) = alpha(k) + sumq(k) &
                  - 0.5_wp*sum(triangular_product(diagonal(:, k), icf(d + 1:, k), x(:, i) - mean(:, k))**2)
      end do
      total = total + log_sum(term)
    end do
    prior = 0.5_wp*gam**2*(sum(diagonal**2) + sum(icf(d + 1:, :)**2)) - m*sum(sumq)
    likelihood = -0.5_wp*n*d*log(2*pi) + total - n*log_sum(alpha) + prior - size(alpha)*cprior
  end function
end module

subroutine gmm(d, k, n, alpha, mean, icf, x, gam, m, cprior, err)
  use mixtures
  implicit none
  integer, intent(in) :: d, k, n, m
  double precision, intent(in) :: alpha(k), mean(d, k), icf(d*(d + 1)/2, k), x(d, n), gam, cprior
  double precision, intent(out) :: err
  err = likelihood(alpha, mean, icf, x, gam, m, cprior)
end subroutine
