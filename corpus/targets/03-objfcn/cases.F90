#define ORIGINAL call objfcn(n, z(1), z(n + 1), problem)
#define ARGUMENTS n, ACTIVE(1), ACTIVE(n + 1), problem

! The 18 minimisation problems, each at its standard starting point and at a perturbed one.
module cases
  use point
  implicit none
  integer, parameter :: case_count = 2*18
  integer :: problem, n

contains

  subroutine set_up(k)
    integer, intent(in) :: k
    integer, parameter :: unknowns(*) = [3, 6, 3, 2, 3, 10, 12, 10, 10, 2, 4, 3, 10, 10, 12, 2, 4, 10]
    problem = (k + 1)/2
    n = unknowns(problem)
    call lay_out(n, 1)
    call initpt(n, z, problem, 1d0)
    if (mod(k, 2) == 0) call perturb()
  end subroutine

  subroutine oracle(jac)
    double precision, intent(inout) :: jac(:, :)
    call grdfcn(n, z, jac, problem)
  end subroutine

end module
