//! A pass may need an intrinsic whose name the user has given to an external procedure or a COMMON block, or
//! listed in a NAMELIST. Those cannot be renamed, so the intrinsic takes another of its names.

use super::spelling;
use super::uses::Uses;
use crate::intrinsics::names_of;
use crate::semantics::specific_intrinsic;
use crate::*;

/// `None` if there is no clash. Where no other name serves, the clash is left for [`super::aliases`].
pub(super) fn respelt(routine: &Routine, uses: &Uses) -> Option<Routine> {
    uses.clashes().next()?;
    let mut routine = routine.clone();
    let respell = &mut |expr: &mut Expr| expr.walk_mut(&mut |node| respell(node, uses));
    walk_stmts_mut(&mut routine.body, &mut |stmt| stmt.exprs_mut(respell));
    routine.symbols.iter_mut().for_each(|symbol| symbol.exprs_mut(respell));
    Some(routine)
}

fn respell(expr: &mut Expr, uses: &Uses) {
    let ExprKind::Intrinsic(call) = &expr.kind else { return };
    if uses.is_fixed(spelling::intrinsic(call, expr.ty).name)
        && call.named.is_empty()
        && let Some(other) = by_specific_name(call, expr.ty, uses)
    {
        *expr = other;
    }
}

/// Real values go through double precision, for which every old intrinsic has a name of its own.
fn by_specific_name(call: &IntrinsicCall, ty: Type, uses: &Uses) -> Option<Expr> {
    let operand = call.args.first()?.ty;
    let in_double = |arg: &Expr| arg.clone().converted(Type::DOUBLE);
    let (name, args) = match (call.function, operand.category) {
        _ if operand.kind.number() > 8 || ty.kind.number() > 8 => return None,
        (Intrinsic::Convert, _) if ty == Type::DOUBLE => {
            return Some(call.args[0].clone() * Expr::real("1", ty)).filter(|e| e.ty == ty);
        }
        (Intrinsic::Convert, _) if ty == Type::REAL => ("sngl", vec![in_double(&call.args[0])]),
        (Intrinsic::Convert, _) if ty == Type::INTEGER => ("idint", vec![in_double(&call.args[0])]),
        (Intrinsic::Convert | Intrinsic::Inquiry | Intrinsic::Other, _) => return None,
        (Intrinsic::Nint, _) => ("idnint", vec![in_double(&call.args[0])]),
        (function, Category::Real) => {
            let name = names_of(function).skip(1).find(|name| name.starts_with('d') && !uses.is_fixed(name))?;
            (name, call.args.iter().map(in_double).collect())
        }
        (function, Category::Integer) if operand == Type::INTEGER => {
            let is_integer_name = |name: &&str| matches!(*name, "iabs" | "isign" | "idim" | "max0" | "min0");
            (names_of(function).find(is_integer_name)?, call.args.clone())
        }
        _ => return None,
    };
    let mut other = specific_intrinsic(name, args)?.converted(ty);
    if other.ty == Type::REAL
        && let ExprKind::Intrinsic(call) = &mut other.kind
    {
        call.spelling = Some("sngl".into());
    }
    Some(other)
}
