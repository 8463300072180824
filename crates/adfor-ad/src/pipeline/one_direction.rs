//! A single Hessian-vector product is the usual request, and is several times faster without loops over the directions.
//! So such a call is passed on to a second version of the code, which has a width of 1.

use adfor_ir::{Arg, BinaryOp, Call, Callee, Expr, Name, Place, Routine, Stmt, StmtKind, SymbolId, walk_stmts};

use crate::drivers::{Recipe, has_free_width};
use crate::job::{DerivativeKind, Job};
use crate::prepare::Context;
use crate::shadows::{Derivative, Parameter};

/// In a larger program, the time to compile a second version counts for more, unless a driver asks for products.
const MOST_STATEMENTS: usize = 1000;

fn narrowed_job(kind: DerivativeKind, context: Context) -> Option<Job> {
    let has_alternate_returns = context.activity.top().routine.signature.params.contains(&None);
    (kind == DerivativeKind::SecondAdjoint && has_free_width(context) && !has_alternate_returns)
        .then(|| Job { width: Some(1), ..context.job.clone() })
}

/// The second version of a driver, and its job, if it gets one.
pub fn for_driver(recipe: &Recipe, context: Context) -> Option<(Recipe, Job)> {
    recipe.for_one_vector().zip(narrowed_job(recipe.kind, context))
}

/// The job for a second version of the routine that the user calls. Its derivative objects must be plain arrays, which fit both versions.
pub fn for_derivative(kind: DerivativeKind, derivative: &Derivative, context: Context) -> Option<Job> {
    let job = narrowed_job(kind, context)?;
    let top = &derivative.routines[0];
    let is_plain = |&id: &SymbolId| !top[id].is_deferred() && !top[id].attributes.optional;
    let mut statements = 0;
    for specialisation in context.activity.specialisations() {
        walk_stmts(&specialisation.routine.body, &mut |stmt| statements += usize::from(specialisation.is_active(stmt)));
    }
    (statements <= MOST_STATEMENTS
        && derivative.types.0.is_empty()
        && top.signature.params.iter().flatten().all(is_plain))
    .then_some(job)
}

/// Makes the driver of Hessian products hand a call with one vector to `other`, which has the same arguments.
pub fn pass_on_vector(driver: &mut Routine, other: &Name) {
    let params = Vec::from_iter(driver.signature.params.iter().flatten().copied());
    let [.., count, _, _, _, _] = params[..] else { unreachable!("the vectors and their products follow the count") };
    let args = params.into_iter().map(|id| driver.as_argument(id)).collect();
    pass_on(driver, &[count], other, args);
}

/// Makes the derivative hand a call to `other` if the number of directions and all leading dimensions are 1.
pub fn pass_on_direction(derivative: &mut Derivative, other: &Routine) {
    let top = &mut derivative.routines[0];
    let params = Vec::from_iter(top.signature.params.iter().flatten().copied());
    let is_count = |(_, parameter): &(_, &Parameter)| matches!(parameter, Parameter::Directions | Parameter::Leading);
    let counts = Vec::from_iter(params.iter().copied().zip(&derivative.parameters).filter(is_count).map(|(id, _)| id));
    let argument = |(id, &dummy): (SymbolId, &SymbolId)| match top[id].is_array() && !other[dummy].is_array() {
        true => Arg::Value(top.read(Place::element(id, [Expr::int(1)]))),
        false => top.as_argument(id),
    };
    let args = params.into_iter().zip(other.signature.params.iter().flatten()).map(argument).collect();
    pass_on(top, &counts, other.name(), args);
}

fn pass_on(routine: &mut Routine, counts: &[SymbolId], other: &Name, args: Vec<Arg>) {
    let are_one = counts.iter().map(|&count| Expr::binary(BinaryOp::Eq, routine.read(count), Expr::int(1)));
    let is_single = are_one.reduce(|all, own| Expr::binary(BinaryOp::And, all, own)).expect("there is a count");
    let call = Stmt::call(Call::new(Callee::External(other.clone()), args));
    let note = Stmt::comment("One direction has faster code of its own.");
    routine.body.splice(0..0, [note, Stmt::when(is_single, vec![call, StmtKind::Return(None).into()])]);
}
