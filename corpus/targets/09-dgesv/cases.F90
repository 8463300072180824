#define ORIGINAL call dgesv(n, nrhs, z(1), n, pivots, z(n*n + 1), n, info)
#define ARGUMENTS n, nrhs, ACTIVE(1), n, pivots, ACTIVE(n*n + 1), n, info
#define AFTER_CALL if (info /= 0) error stop 'dgesv failed'

! Well-conditioned systems that need row exchanges. The last is large enough for the blocked factorisation.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 3
  integer :: n, nrhs, info, pivots(66)

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    integer, parameter :: orders(*) = [1, 7, size(pivots)], right_sides(*) = [1, 3, 1]
    integer :: i, j
    n = orders(k)
    nrhs = right_sides(k)
    call lay_out(n*n + n*nrhs, n*nrhs, outputs_from=n*n + 1)
    z(:) = [((sin(1d0*i*i + 3*i*j + j) + merge(n, 0, i == mod(j + 1, n) + 1), i=1, n), j=1, n + nrhs)]
  end subroutine

  ! dx = inverse(A) (db - dA x)
  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    double precision :: a(n, n), inverse(n, n), x(n, nrhs)
    integer :: i, j, side
    a = reshape(z, [n, n])
    inverse = reshape([((merge(1, 0, i == j), i=1, n), j=1, n)], [n, n])
    call dgesv(n, n, a, n, pivots, inverse, n, info)
    x = matmul(inverse, reshape(z(n*n + 1:), [n, nrhs]))
    do side = 1, nrhs
      associate (rows => jac((side - 1)*n + 1:side*n, :))
        do j = 1, n
          rows(:, (j - 1)*n + 1:j*n) = -inverse*x(j, side)
        end do
        rows(:, (n + side - 1)*n + 1:(n + side)*n) = inverse
      end associate
    end do
  end subroutine

end module
