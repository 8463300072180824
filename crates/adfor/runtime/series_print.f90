! Prints series and Hessians, with as many digits as their type holds.
module adfor_series_print
  implicit none
  private
  public :: print_series, print_hessian

contains

  function number_format(digits)
    integer, intent(in) :: digits
    character(16) :: number_format

    write (number_format, '(a, i0, a, i0, a)') 'es', digits + 9, '.', digits - 1, 'e3'
  end function

  subroutine print_series(unit, name, value, g, h, digits)
    integer, intent(in) :: unit, digits
    character(*), intent(in) :: name
    double precision, intent(in) :: value, g(:), h(:)
    integer :: k

    write (unit, '(2a, '//number_format(digits)//')') trim(name), ' =', value
    write (unit, '(a7, 2a)') 'series', repeat(' ', digits + 4)//'first', repeat(' ', digits + 3)//'second'
    do k = 1, size(g)
      write (unit, '(i7, 2'//number_format(digits)//')') k, g(k), h(k)
    end do
  end subroutine

  subroutine print_hessian(unit, name, hess, digits)
    integer, intent(in) :: unit, digits
    character(*), intent(in) :: name
    double precision, intent(in) :: hess(:, :)
    integer :: i

    write (unit, '(3a)') 'Hessian of ', trim(name), ', lower triangle by rows:'
    do i = 1, size(hess, 1)
      write (unit, '(i7, 4'//number_format(digits)//', :, /, (7x, 4'//number_format(digits)//'))') i, hess(i, :i)
    end do
  end subroutine
end module adfor_series_print
