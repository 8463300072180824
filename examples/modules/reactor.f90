! A chain of reactions, in which each species turns into the next.
module reactor
  implicit none
  private
  public :: wp, rates, temperature
  integer, parameter :: wp = kind(1d0)
  real(wp) :: temperature = 300
contains
  subroutine rates(concentration, energy, rate)
    real(wp), intent(in) :: concentration(:), energy(:)
    real(wp), intent(out) :: rate(:)
    real(wp) :: flow(size(rate))
    flow = arrhenius(energy)*concentration**2
    rate = eoshift(flow, -1) - flow
  end subroutine

  elemental real(wp) function arrhenius(energy)
    real(wp), intent(in) :: energy
    arrhenius = exp(-energy/temperature)
  end function
end module
