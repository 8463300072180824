! Each loop of bounds.F. In all of them, the counter's value after the last trip fits its type.
program bounds
  implicit none
  integer(KIND), parameter :: big = huge(big), half = (big - 1)/2, one = 1, three = 3
  integer(KIND), parameter :: long = int(min(int(big, 8) - 2, 5000_8), KIND)
  integer :: way
  logical :: right = .true.

  do way = 1, -1, -2
    call try(-big, half, half + one)
    call try(-big, -big, big)
    call try(-big, -one, big)
    call try(-big, -big + long, one)
    call try(-big, -big + long, three)
    call try(big - long, big - one, one)
    call try(big - long, big - three, three)
    call try(-long, long - three, three)
    call try(one, one, one)
    ! These make no trip.
    call try(big, -big, one)
    call try(big, -big, three)
    call try(big, -big, big)
    call try(-big + one, -big, three)
    call try(three, one, half)
  end do
  if (right) print '(a)', 'right'

contains

  subroutine try(from, to, step)
    integer(KIND), intent(in) :: from, to, step
    integer(KIND) :: lo, hi, inc
    double precision :: x(2) = [0.9d0, 0.1d0], v(2) = [1d0, -0.5d0], f(3), grad(2, 3), hv(2, 2)
    integer :: k
    lo = int(way*from, KIND)
    hi = int(way*to, KIND)
    inc = int(way*step, KIND)
    do k = 1, 6
      call forth_hvp(k, lo, hi, inc, x, f(1), grad(:, 1), 1, v, 2, hv(:, 1), 2)
      call back_hvp(k, lo, hi, inc, x, f(2), grad(:, 2), 1, v, 2, hv(:, 2), 2)
      call back_grad(k, lo, hi, inc, x, f(3), grad(:, 3))
      if (all(abs([f(2:) - f(1), grad(:, 2) - grad(:, 1), grad(:, 3) - grad(:, 1), hv(:, 2) - hv(:, 1)]) &
              <= 1d-11*max(maxval(abs(grad)), maxval(abs(hv))))) cycle
      print *, 'loop', k, 'with', lo, hi, inc, 'gives', f, grad, hv
      right = .false.
    end do
  end subroutine

end program
