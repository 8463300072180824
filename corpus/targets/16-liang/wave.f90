! Both parts of the wave term of a Green function, and of its gradient, at a horizontal distance.
subroutine wave(p, f)
  use liangwunoblessewaveterm
  implicit none
  double precision :: p, f
  complex(8) :: term, gradient
  call havelockgf(p, -0.4d0, term, gradient)
  f = real(term) + 2*aimag(term) + real(gradient)/4
end subroutine
