//! The drivers that have code of their own for some numbers of directions, against closed forms.

use crate::runtime::SERIAL;
use crate::sandbox::Sandbox;

const TOP: &str = "      subroutine top(x, f)
      double precision x(18), f, scale
      common /state/ scale
      scale = 2*scale
      f = scale
      do i = 1, 18
        f = f*x(i)
      end do
      end
";

const MAIN: &str = "implicit double precision (a-h, o-z)
dimension x(18), g(18), v(18,2), hv(18,2)
common /state/ scale
x = [(1 + i/32d0, i = 1, 18)]
v = reshape([(sin(1d0*i), i = 1, 36)], [18, 2])
scale = 1
call wide$jac(x, f, g, 1)
if (.not. all(abs(g*x/product(x) - 2) < 1d-13) .or. scale /= 2) error stop 'wrong Jacobian'
do nv = 1, 2
  scale = 1
  hv = 0
  call back$hvp(x, f, g, nv, v, 18, hv, 18)
  if (.not. all(abs(g*x/product(x) - 2) < 1d-13) .or. scale /= 2) error stop 'wrong gradient'
  do k = 1, nv
    if (.not. all(abs(hv(:,k)*x/f - sum(v(:,k)/x) + v(:,k)/x) < 1d-12)) error stop 'wrong product'
  end do
  if (any(hv(:,nv+1:) /= 0)) error stop 'too many products'
end do
print '(a)', 'right'
end
";

#[test]
fn one_wide_sweep_and_one_vector_give_the_same_as_the_usual_sweeps() {
    let sandbox = Sandbox::with(&[("top.f", TOP), ("main.f90", MAIN)]);
    let job = "adfor gen -q --indep x --dep f top.f";
    sandbox.output(&format!("{job} --entry wide --driver jacobian -o wide.f"));
    sandbox.output(&format!("{job} --entry back --driver hessvec --mode reverse -o back.f"));
    assert_eq!(
        sandbox.output(&format!("gfortran -fdollar-ok -fcheck=bounds main.f90 *.f {} && ./a.out", *SERIAL)),
        "right\n"
    );
}
