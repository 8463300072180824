! Random sums that pass through copies of a few packed derivatives, which then share their lists, against dense arrays.
program relayed
  use checks
  implicit none
  integer, parameter :: m = 11, n = 400
  real(8), external :: adfor_independent, adfor_packed_store
  real(8) :: gradient(m, n), found(m, n), val(m*n), packed(m)
  integer :: row(m*n), col(m*n), a, b, info, j, k, nnz, step, trial, used

  do trial = 1, 200
    call adfor_packed_begin(n)
    packed = 0
    gradient = 0
    used = 1 + roll(m - 1)
    a = 1
    do step = 1, roll(1500)
      b = merge(roll(used), a, roll(8) == 1)
      a = roll(used)
      call adfor_packed_add(1d0, packed(b))
      gradient(a, :) = gradient(b, :)
      do k = 2, roll(3)
        j = roll(n)
        call adfor_packed_add(dble(step), adfor_independent(j))
        gradient(a, j) = gradient(a, j) + step
      end do
      packed(a) = adfor_packed_store(loc(packed(a)))
      if (roll(200) > 1) cycle
      call adfor_packed_clear(packed(a))
      gradient(a, :) = 0
      a = b
    end do
    call adfor_packed_jacobian(m, packed, size(row), nnz, row, col, info)
    call adfor_packed_values(val)
    found = 0
    do k = 1, nnz
      found(row(k), col(k)) = val(k)
    end do
    call expect(info == 0 .and. all(found == gradient), 'each derivative keeps its own values')
  end do
end program
