! Colourings of random patterns, against the definitions.
program coloring
  use checks
  implicit none
  logical, allocatable :: mask(:, :)
  integer, allocatable :: row(:), col(:), color(:), place(:), direction(:)
  integer :: i, j, k, m, n, ncolor, trial

  do trial = 1, 120
    n = roll(merge(200, 30, mod(trial, 4) == 0))
    m = roll(40)
    mask = random_mask(m, n)
    call coordinates(mask, row, col)
    color = [(0, j=1, n)]
    call adfor_color_jacobian(m, n, size(row), row, col, color, ncolor)
    call expect(minval(color) == 1 .and. maxval(color) == ncolor, 'colours run from 1 to ncolor')
    do k = 1, size(row)
      call expect(is_alone(row(k), col(k)), 'columns of one colour share no row')
    end do
    call adfor_check_jacobian_colors('test', m, n, size(row), row, col, color, ncolor)

    mask = random_mask(n, n)
    mask = mask .or. transpose(mask)
    call coordinates(lower(mask), row, col)
    call adfor_color_hessian(n, size(row), row, col, color, ncolor)
    call expect(minval(color) == 1 .and. maxval(color) == ncolor, 'star colours run from 1 to ncolor')
    place = row
    direction = row
    call adfor_locate_hessian('test', n, size(row), row, col, color, ncolor, place, direction)
    do k = 1, size(row)
      i = place(k)
      j = row(k) + col(k) - i
      call expect(any(i == [row(k), col(k)]) .and. color(j) == direction(k), 'the place holds the entry')
      call expect(is_alone(i, j), 'the place holds nothing else')
      call expect(i == j .or. color(i) /= color(j), 'neighbours differ')
    end do
  end do

  ! Two long rows that overlap.
  mask = reshape([(j <= 700, j > 500, j=1, 1150)], [2, 1150])
  call coordinates(mask, row, col)
  color = [(0, j=1, 1150)]
  call adfor_color_jacobian(2, 1150, size(row), row, col, color, ncolor)
  call expect(ncolor == 700 .and. all([(is_alone(row(k), col(k)), k=1, size(row))]), 'the longest row decides')
  call adfor_color_jacobian(0, 0, 0, row, col, color, ncolor)
  call expect(ncolor == 0, 'no columns need no colours')
  call grid(50)

contains

  ! Large enough that the orders are first tried on a part. Only one kind of them finds the least number of colours.
  subroutine grid(side)
    integer, intent(in) :: side
    integer :: other(side**2)

    n = side**2
    row = [(j, j=1, n), pack([(j, j=1, n)], [(mod(j, side) /= 1, j=1, n)]), (j, j=side + 1, n)]
    col = [row(:n), row(n + 1:2*n - side) - 1, row(2*n - side + 1:) - side]
    color = row(:n)
    call adfor_color_hessian(n, size(row), row, col, color, ncolor)
    call expect(ncolor == 5, 'a grid takes 5 star colours')
    place = row
    direction = row
    call adfor_locate_hessian('test', n, size(row), row, col, color, ncolor, place, direction)
    call adfor_color_hessian(n, size(row), row(size(row):1:-1), col(size(row):1:-1), other, ncolor)
    call expect(all(other == color), 'the order of the entries does not matter')
  end subroutine

  function random_mask(m, n) result(mask)
    integer, intent(in) :: m, n
    logical :: mask(m, n)
    integer :: k, rarity

    rarity = roll(6)**2
    mask = reshape([(roll(rarity) == 1, k=1, m*n)], [m, n])
    if (roll(4) == 1) mask(roll(m), :) = .true.
  end function

  pure logical function is_alone(i, j)
    integer, intent(in) :: i, j

    is_alone = count(mask(i, :) .and. color == color(j)) == 1
  end function

end program
