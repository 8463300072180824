! The value, the gradient and the Hessian times one vector, by the forward mode of the adjoint.
! options: --mode reverse --order 2 --width 1
! counts: 1
module variant
  use workbench
  implicit none
  double precision, pointer, contiguous :: y(:), a_x(:), a_y(:), weights(:), g_x(:, :), g_y(:), g_a_x(:), g_a_y(:)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    integer :: i
    y => vector(nf)
    a_x => vector(nx)
    a_y => vector(nf)
    g_x => directions(count)
    g_y => vector(nf)
    g_a_x => vector(nx)
    g_a_y => vector(nf)
    weights => vector(nf)
    weights = [(1 + 0.5d0*sin(1d0*i), i=1, nf)]
  end subroutine

  subroutine run()
    call reset(nx, a_x, g_a_x, nf, a_y, g_a_y, weights)
    call derivative(1, n, x, g_x, 1, a_x, g_a_x, 1, y, g_y, 1, a_y, g_a_y, 1)
  end subroutine

  subroutine reset(inputs, sums, products, outputs, given, drift, kept)
    integer, intent(in) :: inputs, outputs
    double precision, intent(out) :: sums(inputs), products(inputs), given(outputs), drift(outputs)
    double precision, intent(in) :: kept(outputs)
    sums = 0
    products = 0
    given = kept
    drift = 0
  end subroutine

  subroutine check()
    call expect_values(y)
    call expect('gradient', matmul(g_x, a_x), [dot_product(weights, slope(g_x(1, :)))], 1d-6)
    call expect('Hessian products', matmul(g_x, g_a_x), [dot_product(weights, curvature(g_x(1, :)))], 1d-4)
  end subroutine

end module
