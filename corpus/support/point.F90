! The independents and dependents of the current case, laid end to end in z.
! The checks see them as two vectors of reals, x and y, in which a complex value counts as two.
module point
  implicit none
  private :: part

  SCALAR, allocatable :: z(:)
  integer, protected :: nx, ny
  integer, private :: last_input, first_output

contains

  ! The independents start at z(1). The dependents follow them, or start at z(outputs_from).
  subroutine lay_out(inputs, outputs, outputs_from)
    integer, intent(in) :: inputs, outputs
    integer, intent(in), optional :: outputs_from
    last_input = inputs
    first_output = inputs + 1
    if (present(outputs_from)) first_output = outputs_from
    if (allocated(z)) deallocate (z)
    allocate (z(max(inputs, first_output + outputs - 1)))
    z = 0
    nx = size(x_of(z))
    ny = size(y_of(z))
  end subroutine

  ! These four apply to z and to any derivative object that is shaped like it.

  function x_of(v)
    SCALAR, intent(in) :: v(:)
    double precision, allocatable :: x_of(:)
    x_of = part(v(:last_input))
  end function

  function y_of(v)
    SCALAR, intent(in) :: v(:)
    double precision, allocatable :: y_of(:)
    y_of = part(v(first_output:))
  end function

  subroutine set_x(v, x)
    SCALAR, intent(inout) :: v(:)
    double precision, intent(in) :: x(:)
    v(:last_input) = transfer(real(x, kind(v)), v)
  end subroutine

  subroutine set_y(v, y)
    SCALAR, intent(inout) :: v(:)
    double precision, intent(in) :: y(:)
    v(first_output:) = transfer(real(y, kind(v)), v)
  end subroutine

  function part(v)
    SCALAR, intent(in) :: v(:)
    double precision, allocatable :: part(:)
    part = transfer(v, [real(0, kind(v))])
  end function

  ! One of a family of dense directions, in proportion to x where that is not 0.
  function direction(d)
    integer, intent(in) :: d
    double precision, allocatable :: direction(:)
    integer :: i
    direction = x_of(z)
    direction = merge(abs(direction), 1d0, direction /= 0)*[(0.75d0 + 0.5d0*sin(1.7d0*i*d), i=1, nx)]
  end function

  ! Moves x a little, so that no term vanishes by the symmetry of a starting point.
  subroutine perturb()
    integer :: i
    call set_x(z, x_of(z)*[(1 + 0.05d0*sin(1d0*i), i=1, nx)] + [(0.02d0*cos(2d0*i), i=1, nx)])
  end subroutine

end module
