! The drivers of models.f, called as a user calls them.
program drivers
  use checks
  implicit none

  call stencil(60)
  call arrowhead(200000)
  call changing_branches()

contains

  subroutine stencil(k)
    integer, intent(in) :: k
    integer :: row(5*k*k), col(5*k*k), color(k*k), j, nnz, ncolor, info
    double precision :: x(k*k), f(k*k), val(5*k*k), packed(5*k*k)

    x = [(sin(1d0*j), j=1, k*k)]
    row(11) = -1
    call grid$jacpat(k, x, f, 10, nnz, row, col, info)
    call expect(info == 1 .and. nnz == 5*k*k - 4*k .and. row(11) == -1, 'jacpat asks for the room that it needs')
    call grid$pjac(k, x, f, 10, nnz, row, col, packed, info)
    call expect(info == 1 .and. nnz == 5*k*k - 4*k .and. row(11) == -1, 'pjac asks for the room that it needs')
    call grid$jacpat(k, x, f, size(row), nnz, row, col, info)
    call adfor_color_jacobian(k*k, k*k, nnz, row, col, color, ncolor)
    call expect(info == 0 .and. ncolor <= 6, 'a five-point stencil takes at most 6 colours')
    call grid$spjac(k, x, f, nnz, row, col, color, ncolor, val)
    call expect(all(abs(val(:nnz) - merge(4 - exp(x(row(:nnz))), -1d0, row(:nnz) == col(:nnz))) < 1d-14), 'spjac')
    call grid$pjac(k, x, f, size(row), nnz, row, col, packed, info)
    call expect(info == 0 .and. all(abs(packed(:nnz) - val(:nnz)) < 1d-14), 'pjac agrees with spjac')
  end subroutine

  ! So large that a quadratic step would not end in reasonable time.
  subroutine arrowhead(n)
    integer, intent(in) :: n
    integer, allocatable :: row(:), col(:), color(:)
    double precision, allocatable :: x(:), grad(:), val(:)
    double precision :: f
    integer :: j, nnz, ncolor, info

    allocate (row(2*n), col(2*n), color(n), grad(n), val(2*n))
    x = [(cos(1d0*j), j=1, n)]
    call arrow$hespat(n, x, f, 2*n, nnz, row, col, info)
    call expect(info == 0 .and. nnz == 2*(n - 1), 'the arrowhead is exact')
    call adfor_color_hessian(n, nnz, row, col, color, ncolor)
    call expect(ncolor == 2, 'an arrowhead takes 2 colours')
    call arrow$sphess(n, x, f, grad, nnz, row, col, color, ncolor, val)
    associate (i => row(:nnz), j => col(:nnz))
      call expect(all(abs(val(:nnz) - merge(6*x(j), dble(n - j)/n, i == j)) < 1d-10), 'the values of the arrowhead')
    end associate
    call scatter$pjac(n, x, f, 2*n, nnz, row, col, val, info)
    call expect(nnz == n .and. all(abs(val(:n) - 2*(x - sum(x)/n)) < 1d-10), 'a packed row is the gradient')
    call scatter$jacpat(n, x, f, 2*n, nnz, row, col, info)
    call expect(nnz == n, 'the row of a sum is dense')
    call adfor_color_jacobian(1, n, nnz, row, col, color, ncolor)
    call expect(ncolor == n, 'a dense row takes n colours')
  end subroutine

  subroutine changing_branches()
    integer :: row(9), col(9), color(3), nnz, ncolor, info
    double precision :: x(3), f(3), val(9), error

    x = [0, 2, 3]
    call chain$hespat(3, x, f, 9, nnz, row, col, info)
    call expect(nnz == 3 .and. all(row(:3) == [1, 2, 2] .and. col(:3) == [1, 1, 2]), 'zeros stay in a Hessian')
    call chain$jacpat(3, x, f, 9, nnz, row, col, info)
    call expect(nnz == 5 .and. all(row(:5) == [1, 1, 2, 2, 3] .and. col(:5) == [1, 2, 1, 2, 3]), 'zeros stay in')
    call adfor_color_jacobian(3, 3, nnz, row, col, color, ncolor)
    x = [4, 1, 2]
    call chain$spjac(3, x, f, nnz, row, col, color, ncolor, val)
    call chain$jacerr(3, x, f, nnz, row, col, val, error)
    call expect(error < 1d-14, 'the pattern holds on the same branch')
    x(3) = 6
    call chain$spjac(3, x, f, nnz, row, col, color, ncolor, val)
    call chain$jacerr(3, x, f, nnz, row, col, val, error)
    call expect(error > 1d-3, 'the pattern fails on another branch')
  end subroutine

end program
