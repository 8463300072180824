! Shifts by a scalar and by a vector, past the end, and of an array that is empty.
subroutine top(x, f)
  implicit none
  double precision :: x(3), f(2), a(3, 3), b(3)
  integer :: k
  a = spread(x, 2, 3)*spread(sin(x), 1, 3)
  b = x
  do k = -4, 4, 3
    b = b*x + eoshift(b, k) + eoshift(x, -k, x(2)**2)
    b(:k - 4) = eoshift(x(:k - 4), k)
  end do
  a = eoshift(a, 1, dim=2)*cshift(a, [1, 0, -1], 1) + eoshift(a, [1, -1, 2], x, 2)
  f = [dot_product(b, [1, 2, 3]), sum(matmul(a, x)*[3, 1, 2])]
end subroutine
