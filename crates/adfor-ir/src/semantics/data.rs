//! Takes DATA statements apart.

use crate::{Data, Diagnostic, Expr, ExprKind, ListItem, Place, Routine, SymbolId, list_values};

pub fn initialised(data: &Data) -> Vec<SymbolId> {
    let mut variables = Vec::new();
    list_values(&data.targets, &mut |target| variables.extend(target.as_place().map(|place| place.symbol)));
    variables
}

/// The scalars that each DATA statement names before its first array, with their values.
pub fn initial_scalars(routine: &Routine) -> impl Iterator<Item = (&Place, &Expr)> {
    routine.data.iter().flat_map(|data| {
        let scalars = data.targets.iter().map_while(|item| match item {
            ListItem::Value(target) if routine.rank(target) == 0 => target.as_place(),
            _ => None,
        });
        scalars.zip(data.values.iter().flat_map(|(count, value)| (0..*count).map(move |_| value)))
    })
}

/// Removes the initial values of the chosen variables from a routine, and returns them.
pub fn split_data(routine: &mut Routine, is_chosen: &dyn Fn(SymbolId) -> bool) -> Result<Vec<Data>, Diagnostic> {
    let mut chosen = Vec::new();
    for data in std::mem::take(&mut routine.data) {
        let is_mixed = |data: &Data| {
            let flags: Vec<bool> = initialised(data).into_iter().map(is_chosen).collect();
            flags.contains(&true) && flags.contains(&false)
        };
        let span = initialised(&data).first().map_or(routine.span, |&first| routine[first].span);
        let parts = if is_mixed(&data) { one_for_each_target(routine, data) } else { Some(vec![data]) };
        let Some(parts) = parts else {
            let cause = "a DATA list mixes this variable with others that the output must initialise elsewhere";
            return Err(Diagnostic::error(
                "unsupported",
                span,
                cause,
                "give each variable a DATA statement of its own",
            ));
        };
        for part in parts {
            if initialised(&part).into_iter().any(is_chosen) { chosen.push(part) } else { routine.data.push(part) }
        }
    }
    Ok(chosen)
}

pub fn one_for_each_target(routine: &Routine, data: Data) -> Option<Vec<Data>> {
    let mut targets = Vec::new();
    data.targets.iter().try_for_each(|item| unroll(routine, item.clone(), &mut targets))?;
    let mut values = std::collections::VecDeque::from(data.values);
    let mut parts = Vec::new();
    for target in targets {
        let place = target.as_place()?;
        let mut wanted = if place.subscripts.is_empty() { routine.element_count(place.symbol)? } else { 1 };
        let mut own = Vec::new();
        while wanted > 0
            && let Some((count, value)) = values.pop_front()
        {
            own.push((count.min(wanted), value.clone()));
            values.extend((count > wanted).then_some((count - wanted, value)));
            values.rotate_right(usize::from(count > wanted));
            wanted -= count;
        }
        parts.extend((!own.is_empty()).then(|| Data { targets: vec![ListItem::Value(target.clone())], values: own }));
    }
    Some(parts)
}

/// Far above any real DATA statement.
const MOST_TARGETS: usize = 1_000_000;

fn unroll(routine: &Routine, item: ListItem, out: &mut Vec<Expr>) -> Option<()> {
    let (control, items) = match item {
        ListItem::Value(value) => {
            return (routine.rank(&value) == 0 || value.as_place()?.subscripts.is_empty()).then(|| out.push(value));
        }
        ListItem::ImpliedDo(control, items) => (control, items),
    };
    let (start, end) = (routine.integer_value(&control.start)?, routine.integer_value(&control.end)?);
    let step = control.step.as_ref().map_or(Some(1), |step| routine.integer_value(step))?;
    let trips = end.checked_sub(start)?.checked_add(step)?.checked_div(step)?;
    if trips > (MOST_TARGETS.saturating_sub(out.len())) as i64 {
        return None;
    }
    for trip in 0..trips {
        for mut item in items.iter().cloned() {
            item.exprs_mut(&mut |expr| {
                expr.walk_mut(&mut |part| {
                    if matches!(&part.kind, ExprKind::Ref(place) if place.symbol == control.variable) {
                        *part = Expr::int(start + trip * step);
                    }
                });
            });
            unroll(routine, item, out)?;
        }
    }
    Some(())
}
