//! Which intrinsics touch the world outside the program.

use crate::{Expr, ExprKind, Intrinsic};

const UNREPEATABLE_FUNCTIONS: &str = "rand ran irand second secnds etime dtime time time8 mclock mclock8 fdate \
                                      system chdir unlink chmod link symlnk rename";
const RANDOM_NUMBERS: &str = "rand ran irand random_number";

fn lists(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|listed| listed == name)
}

/// The name of the intrinsic at the root of an expression, if it is known by its name alone.
pub fn named_intrinsic(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Intrinsic(call) if call.function == Intrinsic::Other => call.spelling.as_deref(),
        _ => None,
    }
}

/// Whether a second evaluation with the same variables gives the same value, and does no harm.
pub fn is_repeatable(expr: &Expr) -> bool {
    !expr.any(&mut |part| named_intrinsic(part).is_some_and(|name| lists(UNREPEATABLE_FUNCTIONS, name)))
}

pub fn draws_random_numbers(intrinsic: &str) -> bool {
    lists(RANDOM_NUMBERS, intrinsic)
}
