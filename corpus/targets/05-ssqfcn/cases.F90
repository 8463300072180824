#define ORIGINAL call ssqfcn(m, n, z(1), z(n + 1), problem)
#define ARGUMENTS m, n, ACTIVE(1), ACTIVE(n + 1), problem

! The 18 least-squares problems, each at its standard starting point and at a perturbed one.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2*18
  integer :: problem, m, n

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    integer, parameter :: unknowns(*) = [5, 5, 5, 2, 3, 4, 2, 3, 4, 3, 9, 3, 2, 4, 9, 30, 5, 11]
    integer, parameter :: residuals(*) = [10, 10, 10, 2, 3, 4, 2, 15, 11, 16, 31, 10, 10, 20, 9, 30, 33, 65]
    problem = (k + 1)/2
    n = unknowns(problem)
    m = residuals(problem)
    call lay_out(n, m)
    call initpt(n, z, problem, 1d0)
    if (mod(k, 2) == 0) call perturb()
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    call ssqjac(m, n, z, jac, m, problem)
  end subroutine

end module
