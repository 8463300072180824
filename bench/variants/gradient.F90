! The value and the gradient of the weighted sum of the results, by the adjoint.
! options: --mode reverse
! counts: 1
module variant
  use workbench
  implicit none
  double precision, pointer, contiguous :: y(:), a_x(:), a_y(:), weights(:)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    integer :: i
    y => vector(nf)
    a_x => vector(nx)
    a_y => vector(nf)
    weights => vector(nf)
    weights = [(count + 0.5d0*sin(1d0*i), i=1, nf)]
  end subroutine

  ! The adjoint may overwrite its weights, and adds to the gradient, so each call pays to set both.
  subroutine run()
    call reset(nx, a_x, nf, a_y, weights)
    call derivative(n, x, a_x, y, a_y)
  end subroutine

  subroutine reset(inputs, sums, outputs, given, kept)
    integer, intent(in) :: inputs, outputs
    double precision, intent(out) :: sums(inputs), given(outputs)
    double precision, intent(in) :: kept(outputs)
    sums = 0
    given = kept
  end subroutine

  subroutine check()
    double precision, pointer, contiguous :: v(:, :)
    integer :: d
#ifndef WITHOUT_VALUES
    call expect_values(y)
#endif
    v => directions(3)
    call expect('gradient', matmul(v, a_x), [(dot_product(weights, slope(v(d, :))), d=1, 3)], 1d-6)
  end subroutine

end module
