! The norm of (3, 4) times a size, along (1, 0) times a length, against its closed form.
program norms
  implicit none
  integer, parameter :: sized = WP
  real(sized), parameter :: large = huge(1.0_sized)/1000
  ! The coefficients of sqrt(25 + 6 t + t**2).
  real(sized), parameter :: known(4) = [0.6_sized, 0.064_sized, -0.00768_sized, 0.000512_sized]

  call try(large, large)
  call try(large, 1.0_sized)
  call try(1/large, 1/large)
  call try(1/large, 1.0_sized)
  print '(a)', 'right'

contains

  subroutine try(size, length)
    real(sized), intent(in) :: size, length
    real(sized) :: x(2), v(2), f, grad(2), hv(2), t(4, 2), tf(4)
    x = [3, 4]*size
    v = [length, 0.0_sized]
    call forth_hvp(x, f, grad, 1, v, 2, hv, 2)
    call expect('forward', [grad, hv*(size/length)], [0.6_sized, 0.8_sized, 0.128_sized, -0.096_sized])
    call back_hvp(x, f, grad, 1, v, 2, hv, 2)
    call expect('reverse', [grad, hv*(size/length)], [0.6_sized, 0.8_sized, 0.128_sized, -0.096_sized])
    ! Otherwise the higher coefficients are themselves out of range.
    if (size /= length) return
    t = 0
    t(1, 1) = length
    call series(1, 4, x, t, 1, f, tf, 1)
    call expect('series', tf/length, known)
  end subroutine

  subroutine expect(what, found, wanted)
    character(*), intent(in) :: what
    real(sized), intent(in) :: found(:), wanted(:)
    if (.not. all(abs(found - wanted) <= 100*epsilon(wanted)*abs(wanted))) print *, what, found, 'for', wanted
  end subroutine

end program
