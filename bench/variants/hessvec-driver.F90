! One product from the driver, which allocates and seeds for itself.
! options: --mode reverse --driver hessvec
! kernels: cluster landau rubber surface
! counts: 1
module variant
  use workbench
  implicit none
  double precision, pointer, contiguous :: y(:), grad(:), v(:, :), hv(:)

contains

  subroutine prepare(count)
    integer, intent(in) :: count
    y => vector(nf)
    grad => vector(nx)
    v => directions(count)
    hv => vector(nx)
  end subroutine

  subroutine run()
    call derivative$hvp(n, x, y, grad, 1, v, nx, hv, nx)
  end subroutine

  subroutine check()
    call expect_values(y)
    call expect('gradient', matmul(v, grad), slope(v(1, :)), 1d-6)
    call expect('Hessian products', matmul(v, hv), curvature(v(1, :)), 1d-4)
  end subroutine

end module
