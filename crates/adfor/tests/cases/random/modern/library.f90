module kinds
  integer, parameter :: wp = kind(1d0)
end module
module tools
  use kinds
  implicit none
  private :: mean_of_two, mean_of_all, bend
  interface mean
    module procedure mean_of_two, mean_of_all
  end interface
contains
  pure real(wp) function mean_of_two(a, b)
    real(wp), intent(in) :: a, b
    mean_of_two = (a + bend(b))/2
  end function
  pure real(wp) function mean_of_all(a)
    real(wp), intent(in) :: a(:)
    mean_of_all = sum(a)/size(a)
  end function
  pure real(wp) function bend(a)
    real(wp), value :: a
    a = a*a
    bend = 1.25_wp + sin(a)/2
  end function
  elemental real(wp) function mixed(a, b)
    real(wp), intent(in) :: a
    real(wp), intent(in), optional :: b
    mixed = bend(a)
    if (present(b)) mixed = sqrt(mixed*b)
  end function
  elemental subroutine pull(a, b)
    real(wp), intent(inout) :: a
    real(wp), intent(in) :: b
    a = 2*a*b/(a + b)
  end subroutine
  pure subroutine soften(a, weight)
    real(wp), intent(inout) :: a(:)
    real(wp), intent(in), optional :: weight
    a = mixed(a, weight)
  end subroutine
  pure subroutine copy(from, to)
    real(wp), intent(in) :: from(:)
    real(wp), allocatable, intent(out) :: to(:)
    to = mixed(from)
  end subroutine
  pure subroutine sequence(n, a)
    integer, intent(in) :: n
    real(wp), intent(inout) :: a(n)
    a(n) = sqrt(a(1)*a(n))
  end subroutine
  pure real(wp) function average(f, a, b)
    interface
      pure real(wp) function f(t)
        import
        real(wp), intent(in) :: t
      end function
    end interface
    real(wp), intent(in) :: a, b
    average = (f(a) + f(b))/2
  end function
end module
