//! The sizes of the top's arrays: which are known, and those that `--size` gives.

use adfor_analysis::{Analysis, has_extent};
use adfor_ir::{Diagnostic, Expr, ExprKind, Role, Routine, Span, Symbol, SymbolId};

use crate::fortran;
use crate::prepare::Context;

/// Stands in for an extent that is missing. It is so large that a driver needs several sweeps.
const TRIAL_EXTENT: i64 = 1 << 20;

pub fn unknown_extent(routine: &Routine, variable: SymbolId, purpose: &str) -> Diagnostic {
    let Symbol { name, span, dims, .. } = &routine[variable];
    let text = |bound: &Option<Expr>| bound.as_ref().map(|bound| adfor_ir::print::expr_text(routine, bound));
    let bounds: Vec<String> = dims
        .iter()
        .enumerate()
        .map(|(position, dim)| {
            let upper = text(&dim.upper).filter(|_| position + 1 < dims.len()).unwrap_or("N".into());
            text(&dim.lower).map_or(upper.clone(), |lower| format!("{lower}:{upper}"))
        })
        .collect();
    let cause = format!("{}, and is needed {purpose}", missing(name));
    let remedy =
        format!("give it as `--size '{name}({})'`, with an expression in the arguments for N", bounds.join(","));
    Diagnostic::error("unknown-extent", *span, cause, remedy)
}

/// Adds the extents that the job would ask for next, once those in `errors` are given. `refusal` tries the job again.
pub fn with_all_that_are_missing(
    mut errors: Vec<Diagnostic>,
    context: Context,
    refusal: &dyn Fn(Context) -> Option<Vec<Diagnostic>>,
) -> Vec<Diagnostic> {
    let mut prepared = context.prepared.clone();
    loop {
        let (top, sized) = (&mut prepared.program.routines[prepared.target.top.index()], &mut prepared.target.sized);
        let is_asked_for = |&id: &SymbolId| {
            let start = missing(&top[id].name);
            !has_extent(top, id, sized)
                && errors.iter().any(|error| error.span == top[id].span && error.cause.starts_with(&start))
        };
        let asked = Vec::from_iter(top.symbol_ids().filter(is_asked_for));
        if asked.is_empty() {
            return errors;
        }
        for &id in &asked {
            top[id]
                .dims
                .last_mut()
                .into_iter()
                .for_each(|dim| dim.upper = Some(dim.lower_bound() + Expr::int(TRIAL_EXTENT)));
        }
        sized.extend(asked);
        let analysis = Analysis::new(&prepared.program);
        let Ok(activity) = prepared.activity(&analysis) else { return errors };
        let further = refusal(Context { prepared: &prepared, activity: &activity, ..context }).unwrap_or_default();
        errors.extend(further.into_iter().filter(|error| error.code == "unknown-extent"));
    }
}

fn missing(name: &str) -> String {
    format!("the extent of `{name}` is not declared")
}

/// Declares the last bound of an argument as a `--size` gives it, and returns the argument.
pub fn apply_size(top: &mut Routine, text: &str) -> Result<SymbolId, Diagnostic> {
    let refuse = |problem: String| {
        let remedy = "write an array argument with its bounds, in integer arguments, COMMON members and constants";
        Diagnostic::error("bad-size", Span::NONE, format!("`--size '{text}'`: {problem}"), remedy)
    };
    let lowered = text.to_ascii_lowercase();
    let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    if !lowered.chars().all(|c| is_name_part(c) || "()+-*/,: ".contains(c)) {
        return Err(refuse("this is not an array with bounds".into()));
    }
    let mut names = lowered.split(|c| !is_name_part(c)).filter(|word| word.starts_with(char::is_alphabetic));
    let name = names.next().unwrap_or_default();
    let array = top.find(name).filter(|&id| top[id].role == Role::Argument && top[id].is_array());
    let array = array.ok_or_else(|| refuse(format!("`{}` has no array argument `{name}`", top.name())))?;

    // The bounds are read in a routine that has the variables that they name as its arguments.
    let mut known: Vec<SymbolId> = Vec::new();
    for name in names {
        let is_usable = |id: SymbolId| {
            let in_common = top.is_in_common(id);
            top[id].ty.is_integer() && (in_common || matches!(top[id].role, Role::Argument | Role::Constant(_)))
        };
        match top.find(name).filter(|&id| is_usable(id) && id != array) {
            Some(id) if !known.contains(&id) => known.push(id),
            None if !adfor_ir::intrinsics::is_intrinsic_name(name) => {
                return Err(refuse(format!("`{name}` is no integer that `{}` knows on entry", top.name())));
            }
            _ => {}
        }
    }
    let arguments: String = known.iter().map(|&id| format!(",{}", top[id].name)).collect();
    let mut source = format!("      subroutine adfor$size({name}{arguments})\n");
    for &id in &known {
        let bounds = top[id].dims.len().checked_sub(1).map(|leading| format!("({}*)", "1,".repeat(leading)));
        source += &format!("      integer {}{}\n", top[id].name, bounds.unwrap_or_default());
    }
    source += &format!("      dimension {lowered}\n      end\n");
    let scratch = fortran::routine(&source).map_err(refuse)?;
    let dims = scratch.find(name).map(|id| scratch[id].dims.clone()).unwrap_or_default();
    let Some(mut upper) = dims.last().and_then(|dim| dim.upper.clone()) else {
        return Err(refuse("the last bound is missing".into()));
    };
    if dims.len() != top[array].dims.len() {
        return Err(refuse(format!("`{name}` is declared with {} bounds", top[array].dims.len())));
    }
    upper.walk_mut(&mut |part| {
        if let ExprKind::Ref(place) = &mut part.kind
            && let Some(own) = top.find(&scratch[place.symbol].name)
        {
            (place.symbol, part.ty) = (own, top[own].ty);
        }
    });
    let lower = |routine: &Routine, dim: &adfor_ir::Dim| adfor_ir::print::expr_text(routine, &dim.lower_bound());
    let last = dims.len() - 1;
    if lower(&scratch, &dims[last]) != lower(top, &top[array].dims[last]) {
        return Err(refuse(format!("the last bounds of `{name}` start at {}", lower(top, &top[array].dims[last]))));
    }
    top[array].dims[last].upper = Some(upper);
    Ok(array)
}
