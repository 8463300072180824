! An internal function goes to a routine that knows nothing of its host, whose allocatable array it reads and whose
! scalar it changes.
!@ skip: print
subroutine top(x, f)
  implicit none
  double precision :: x(3), f(2), calls
  double precision, allocatable :: weights(:)
  double precision, external :: midpoint
  allocate (weights(0:1), source=x(2:))
  calls = 1
  f(1) = midpoint(integrand, x(1))
  f(2) = calls
contains
  double precision function integrand(t)
    double precision, intent(in) :: t
    calls = calls*t + weights(0)
    integrand = weights(lbound(weights, 1))*sin(weights(1)*t)
  end function
end subroutine
double precision function midpoint(g, b)
  double precision :: g, b
  midpoint = 0
  do i = 1, 3
    midpoint = midpoint + g((i - 0.5d0)*b/3)*b/3
  end do
end function
