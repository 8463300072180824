#define ORIGINAL call vecfcn(n, z(1), z(n + 1), problem)
#define ARGUMENTS n, ACTIVE(1), ACTIVE(n + 1), problem

! The 14 systems of equations, each at its standard starting point and at a perturbed one.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2*14
  integer :: problem, n

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    integer, parameter :: unknowns(*) = [2, 4, 2, 4, 3, 9, 7, 30, 10, 10, 10, 10, 10, 10]
    problem = (k + 1)/2
    n = unknowns(problem)
    call lay_out(n, n)
    call initpt(n, z, problem, 1d0)
    if (mod(k, 2) == 0) call perturb()
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    call vecjac(n, z, jac, n, problem)
  end subroutine

end module
