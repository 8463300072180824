! Minimises `energy` by a truncated Newton method: conjugate gradients on Hessian-vector products, then a
! backtracking line search. It runs twice, with the generated products and with differences of gradients.
! usage: newton PROBLEM N, for N*N unknowns
program newton
  implicit none
  character(16) :: problem, text
  integer :: n, i
  double precision, allocatable :: start(:), exact(:), differenced(:)

  call get_command_argument(1, problem)
  call get_command_argument(2, text)
  read (text, *) n
  start = [(merge(0d0, merge(-1.2d0, 1d0, mod(i, 2) == 1), problem == 'torsion'), i=1, n*n)]

  print '(/, 2a, i0, a)', trim(problem), ', ', n*n, ' unknowns'
  print '(a24, 2a10, a20, a12, a10)', 'Hessian times vector', 'steps', 'products', 'minimum', 'gradient', 'seconds'
  exact = minimum('generated', .true.)
  differenced = minimum('differenced gradients', .false.)
  if (.not. maxval(abs(exact - differenced)) < 1d-5) error stop 'the two runs disagree'
  if (problem == 'rosenbrock' .and. .not. maxval(abs(exact - 1)) < 1d-6) error stop 'this is not the minimum'

contains

  function minimum(label, generated) result(v)
    character(*), intent(in) :: label
    logical, intent(in) :: generated
    double precision, allocatable :: v(:), g(:), step(:)
    double precision :: f, first_norm, started, ended
    integer :: steps, products

    call cpu_time(started)
    v = start
    allocate (g, mold=v)
    call energy$grad(n, v, f, g)
    first_norm = norm2(g)
    products = 0
    do steps = 0, 200
      if (norm2(g) <= 1d-9*first_norm) exit
      step = newton_step(v, g, min(0.1d0, sqrt(norm2(g)/first_norm)), generated, products)
      v = v + step_length(v, f, g, step)*step
      call energy$grad(n, v, f, g)
    end do
    call cpu_time(ended)
    print '(a24, 2i10, es20.11, es12.1, f10.2)', label, steps, products, f, norm2(g)/first_norm, ended - started
    if (steps > 200) error stop 'no convergence'
  end function

  ! Solves H step = -g to the tolerance, or up to a direction of negative curvature.
  function newton_step(v, g, tolerance, generated, products) result(step)
    double precision, intent(in) :: v(:), g(:), tolerance
    logical, intent(in) :: generated
    integer, intent(inout) :: products
    double precision, allocatable :: step(:), r(:), p(:), hp(:), scratch(:)
    double precision :: f, rr, earlier, curvature, goal, h, weight, unused(2)
    integer :: k

    allocate (step, hp, scratch, mold=v)
    step = 0
    r = -g
    p = r
    rr = dot_product(r, r)
    goal = tolerance**2*rr
    do k = 1, size(v)
      products = products + 1
      if (generated) then
        ! The routine adds to the gradient and to the product. The weight of f is 1, and constant.
        hp = 0
        scratch = 0
        weight = 1
        unused = 0
        call g$a$energy(1, n, v, p, 1, scratch, hp, 1, f, unused(1), 1, weight, unused(2), 1)
      else
        h = 1d-8*(1 + sqrt(dot_product(v, v)))/sqrt(dot_product(p, p))
        scratch = v + h*p
        call energy$grad(n, scratch, f, hp)
        hp = (hp - g)/h
      end if
      curvature = dot_product(p, hp)
      if (curvature <= 0) then
        if (k == 1) step = p
        return
      end if
      step = step + rr/curvature*p
      r = r - rr/curvature*hp
      earlier = rr
      rr = dot_product(r, r)
      if (rr <= goal) return
      p = r + rr/earlier*p
    end do
  end function

  ! Armijo's rule, which allows for rounding in f.
  double precision function step_length(v, f, g, step) result(length)
    double precision, intent(in) :: v(:), f, g(:), step(:)
    double precision :: trial

    length = 1
    do while (length > 1d-12)
      call energy(n, v + length*step, trial)
      if (trial <= f + 1d-4*length*dot_product(g, step) + 1d-12*abs(f)) return
      length = length/2
    end do
  end function

end program
