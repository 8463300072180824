! Random straight-line programs on index sets and packed derivatives, against dense arrays.
program storage
  use checks
  implicit none
  integer, parameter :: m = 12
  real(8), external :: adfor_independent, adfor_union, adfor_pairs, adfor_add_pairs, adfor_packed_store
  real(8), allocatable :: gradient(:, :), val(:)
  logical, allocatable :: depends(:, :), meets(:, :, :)
  integer, allocatable :: row(:), col(:), true_row(:), true_col(:)
  real(8) :: indices(m), pairs(m), packed(m), weight
  integer :: a, b, c, info, j, k, n, nnz, step, trial

  do trial = 1, 150
    n = roll(merge(150, 40, mod(trial, 3) == 0))
    allocate (gradient(m, n), depends(m, n), meets(n, n, m), row(n*max(m, n)), col(n*max(m, n)), val(m*n))
    call run(.false.)
    call adfor_sets_jacobian(m, indices, size(row), nnz, row, col, info)
    call expect_pattern(depends, 'the pattern of a Jacobian')
    call adfor_packed_jacobian(m, packed, size(row), nnz, row, col, info)
    call expect_pattern(depends, 'the pattern of a packed Jacobian')
    call adfor_packed_values(val)
    call expect(all([(abs(val(k) - gradient(row(k), col(k))) <= 1d-12*maxval(abs(gradient)), k=1, nnz)]), 'values')
    call run(.true.)
    call adfor_sets_hessian(m, pairs, size(row), nnz, row, col, info)
    call expect_pattern(lower(any(meets, 3) .or. transpose(any(meets, 3))), 'the pattern of a Hessian')
    deallocate (gradient, depends, meets, row, col, val)
  end do

contains

  subroutine run(second)
    logical, intent(in) :: second
    integer :: resets

    call adfor_sets_begin(n)
    call adfor_packed_begin(n)
    do a = 1, m
      call seed()
    end do
    resets = roll(3) + 1
    do step = 1, roll(600)
      a = roll(m)
      if (roll(resets) == 1) then
        if (a > 2 .or. roll(30) == 1) call seed()
        cycle
      end if
      b = merge(a, roll(m), roll(3) > 1)
      c = roll(m)
      if (second) then
        pairs(a) = adfor_union(pairs(b), pairs(c))
        meets(:, :, a) = meets(:, :, b) .or. meets(:, :, c)
        if (roll(10) == 1) then
          if (roll(3) == 1) c = b
          if (roll(2) == 1) then
            pairs(a) = adfor_union(pairs(a), adfor_pairs(indices(b), indices(c)))
          else
            pairs(a) = adfor_add_pairs(pairs(a), indices(b), indices(c))
          end if
          meets(:, :, a) = meets(:, :, a) .or. (spread(depends(b, :), 1, n) .and. spread(depends(c, :), 2, n))
        end if
      end if
      ! Handles must pass through single precision.
      indices(a) = real(adfor_union(indices(b), indices(c)), 4)
      depends(a, :) = depends(b, :) .or. depends(c, :)
      weight = merge(1d0, 0.5d0, roll(3) > 1)
      call adfor_packed_add(weight, packed(b))
      call adfor_packed_add(-0.25d0, packed(c))
      packed(a) = adfor_packed_store(loc(packed(a)))
      gradient(a, :) = weight*gradient(b, :) - 0.25d0*gradient(c, :)
    end do
  end subroutine

  ! Makes variable a an independent, or now and then a constant.
  subroutine seed()
    j = merge(0, roll(n), roll(10) == 1)
    indices(a) = adfor_independent(j)
    pairs(a) = 0
    call adfor_packed_add(1d0, indices(a))
    packed(a) = adfor_packed_store(loc(packed(a)))
    depends(a, :) = [(k == j, k=1, n)]
    gradient(a, :) = merge(1, 0, depends(a, :))
    meets(:, :, a) = .false.
  end subroutine

  subroutine expect_pattern(mask, what)
    logical, intent(in) :: mask(:, :)
    character(*), intent(in) :: what

    call coordinates(mask, true_row, true_col)
    call expect(info == 0 .and. nnz == size(true_row), what//' has its size')
    call expect(all(row(:nnz) == true_row .and. col(:nnz) == true_col), what//' has its entries, in order')
  end subroutine

end program
