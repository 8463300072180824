//! An adjoint that starts within another, from code that adfor has not seen.

use crate::runtime::SERIAL;
use crate::sandbox::Sandbox;

#[test]
fn an_inner_adjoint_leaves_the_outer_tape_as_it_was() {
    let sandbox = Sandbox::with(&[("top.f", include_str!("nested.f")), ("main.f90", include_str!("nested.f90"))]);
    let job = "adfor gen -q --indep x --dep f --separator _ --driver jacobian top.f --top";
    sandbox.output(&format!("{job} inner --mode reverse --entry slope -o inner.f"));
    sandbox.output(&format!("{job} top --mode reverse --entry back --supplied inner --passive aside -o back.f"));
    sandbox.output(&format!("{job} top --entry forth --passive aside -o forth.f"));
    sandbox.output(&format!("gfortran -w main.f90 *.f {}", *SERIAL));
    for limit in ["", "0", "0.1"] {
        assert_eq!(sandbox.output(&format!("ADFOR_TAPE_MB={limit} ./a.out")), "right\n");
    }
}
