! Named kinds, ONLY and renames, and two modules that each have a `scale`.
module precision
  use, intrinsic :: iso_fortran_env, only: real64
  integer, parameter :: wp = selected_real_kind(12)
end module
module air
  use precision
  real(wp) :: density = 1.25_wp
contains
  real(wp) function scale(v)
    real(wp), intent(in) :: v
    scale = density*v**2
  end function
end module
module water
  use precision, only: dp => wp
  real(dp), parameter :: density = 3
contains
  real(dp) function scale(v)
    real(dp), intent(in) :: v
    scale = density*sqrt(v)
  end function
end module
subroutine top(x, f)
  use air, only: wp, rho => density, in_air => scale
  use water
  implicit none
  real(wp) :: x(3), f(2)
  rho = x(3)*density; f(1) = in_air(x(1))
  f(2) = scale(x(2)) &
       & *rho
end subroutine
