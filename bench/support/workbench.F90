! What every variant shares: the point, aligned storage, directions, and differences to check against.
module workbench
  use, intrinsic :: iso_c_binding
  use problem
  implicit none
  private
  public :: n, nx, nf, x, f, set_up, plain, vector, matrix, directions, slope, curvature, expect, expect_values

  double precision, pointer, contiguous :: x(:), f(:)

  interface
    type(c_ptr) function aligned_alloc(alignment, bytes) bind(c)
      import
      integer(c_size_t), value :: alignment, bytes
    end function
  end interface

contains

  subroutine set_up()
    x => vector(nx)
    f => vector(nf)
    call fill(x)
  end subroutine

  subroutine plain()
    call KERNEL(n, x, f)
  end subroutine

  ! Zeros that start on a 64-byte boundary. They last as long as the program.
  function vector(length)
    integer, intent(in) :: length
    double precision, pointer, contiguous :: vector(:)
    call c_f_pointer(aligned_alloc(64_c_size_t, 64_c_size_t*(length/8 + 1)), vector, [length])
    vector = 0
  end function

  function matrix(rows, columns)
    integer, intent(in) :: rows, columns
    double precision, pointer, contiguous :: matrix(:, :), storage(:)
    storage => vector(rows*columns)
    matrix(1:rows, 1:columns) => storage
  end function

  ! Dense directions, one to a row. Without a share of x, the slope of a sum would cancel and differences lose digits.
  function directions(count)
    integer, intent(in) :: count
    double precision, pointer, contiguous :: directions(:, :)
    integer :: d, i
    directions => matrix(count, nx)
    do concurrent(d=1:count, i=1:nx)
      directions(d, i) = 0.6d0*cos(0.013d0*d*i) + 0.3d0*sin(1.7d0*i + d) + 0.5d0*x(i)
    end do
  end function

  function value_at(point) result(y)
    double precision, intent(in) :: point(nx)
    double precision :: y(nf)
    call KERNEL(n, point, y)
  end function

  ! The first derivative along v, by differences of fourth order.
  function slope(v)
    double precision, intent(in) :: v(:)
    double precision :: slope(nf)
    double precision, parameter :: h = 3d-5
    slope = (8*(value_at(x + h*v) - value_at(x - h*v)) - (value_at(x + 2*h*v) - value_at(x - 2*h*v)))/(12*h)
  end function

  ! The second derivative along v, likewise.
  function curvature(v)
    double precision, intent(in) :: v(:)
    double precision :: curvature(nf)
    double precision, parameter :: h = 3d-4
    curvature = (16*(value_at(x + h*v) + value_at(x - h*v)) - (value_at(x + 2*h*v) + value_at(x - 2*h*v)) &
                 - 30*value_at(x))/(12*h**2)
  end function

  ! The tolerance is relative to the largest entry expected.
  subroutine expect(what, found, expected, tolerance)
    character(*), intent(in) :: what
    double precision, intent(in) :: found(:), expected(:), tolerance
    if (all(abs(found - expected) <= tolerance*maxval(abs(expected)))) return
    print '(3a, es8.1)', 'wrong ', what, ': error', maxval(abs(found - expected))/maxval(abs(expected))
    stop 1, quiet=.true.
  end subroutine

  subroutine expect_values(found)
    double precision, intent(in) :: found(:)
    call expect('values', found, value_at(x), 1d-11)
  end subroutine

end module
