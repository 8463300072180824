//! The copies on which a call runs again, and how much of an array each must hold.

use adfor_analysis::ports;
use adfor_ir::{
    Arg, Dim, Expr, ExprKind, Length, Place, Role, Routine, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type,
};

use super::Rerun;
use crate::extent::{has_extent, unknown_extent};
use crate::pieces::{allocate, at_least, element_count, plus, times};
use crate::reverse::Reverser;
use crate::reverse::calls::arguments;
use crate::reverse::fragment::Memo;

impl Reverser<'_> {
    /// Lets the arguments at `positions`, all parts of one variable, point into a copy.
    pub(super) fn copy_variable(
        &mut self,
        call: &Stmt,
        callee: Option<&Routine>,
        variable: SymbolId,
        positions: &[(usize, Option<SymbolId>)],
        rerun: &mut Rerun,
        memo: &mut Memo,
    ) -> (Expr, SymbolId, Option<Expr>) {
        let symbol = self.version.routine[variable].clone();
        let args = arguments(self.version, call);
        let place = |position: usize| args[position].as_place().expect("these are variables").clone();
        let (first, dummy) = (positions[0].0, callee.zip(positions[0].1).filter(|_| positions.len() == 1));
        let copy = self.draft.routine.add(Symbol {
            length: symbol.length.clone(),
            ..Symbol::local(self.plan.names.prefixed("c$", &symbol.name), symbol.ty)
        });
        let is_irregular = |&(position, _): &(usize, Option<SymbolId>)| {
            let place = place(position);
            place.substring.is_some() || (!place.subscripts.is_empty() && self.draft.routine.place_rank(&place) > 0)
        };
        let characters = match &symbol.length {
            Some(Length::Given(length)) => self.draft.routine.integer_value(length),
            length => length.is_none().then_some(1),
        };
        let (Some(characters), false) = (characters, positions.iter().any(is_irregular)) else {
            self.refuse_rerun(
                call,
                &self.draft.routine.read(variable),
                "is passed as a section or a substring, or has no fixed length",
            );
            return (self.draft.routine.read(variable), copy, None);
        };
        let is_one_element = dummy.is_some_and(|(callee, port)| !callee[port].is_array());
        if !symbol.is_array() || is_one_element {
            positions
                .iter()
                .for_each(|&(position, _)| rerun.args[position] = Arg::Value(self.draft.routine.read(copy)));
            let mut original = place(first);
            if symbol.is_array() && original.subscripts.is_empty() {
                original = Place::element(variable, symbol.dims.iter().map(Dim::lower_bound));
            }
            return (self.draft.routine.read(original), copy, symbol.length.is_some().then(|| Expr::int(characters)));
        }

        // What the callee declares is exact; the caller's whole array may be far larger.
        let declared = dummy.and_then(|(callee, port)| self.declared_extent(callee, port, &args));
        let dims = self.dims_on_entry(variable);
        let (original, count) = match declared {
            Some(count) => (place(first), count),
            None if has_extent(self.version.routine, variable, self.shadows.sized()) => {
                (variable.into(), element_count(&self.draft.routine, &dims))
            }
            None => {
                self.plan.layout.report(match self.version.id == self.plan.top {
                    true => unknown_extent(self.version.routine, variable, "to run this call again")
                        .with_related(call.span, "the call"),
                    false => self.rerun_error(
                        call,
                        &self.draft.routine.read(variable),
                        "has no declared extent, here or in the callee",
                    ),
                });
                return (self.draft.routine.read(variable), copy, None);
            }
        };
        let count = self.copied(&count.converted(Type::INTEGER), memo);
        self.draft.routine[copy].dims = vec![Dim::ASSUMED];
        self.draft.routine[copy].role = Role::Allocatable;
        rerun.enter.push(allocate(copy, [Dim::up_to(at_least(1, count.clone()))]));
        rerun.leave.push(StmtKind::Deallocate(vec![copy]).into());
        for &(position, _) in positions {
            let own = place(position);
            let start = if own == original { Expr::int(1) } else { self.copied(&position_in(&own, &dims), memo) };
            rerun.args[position] = Arg::Value(self.draft.routine.read(Place::element(copy, [start])));
        }
        (self.draft.routine.read(original), copy, Some(times(Expr::int(characters), count)))
    }

    /// Whether the routine may change a variable in the bounds of an argument.
    pub(in crate::reverse) fn has_changing_bounds(&self) -> bool {
        let (routine, mut changes) = (self.version.routine, false);
        for argument in ports(routine).flatten() {
            routine[argument].exprs(&mut |bound| changes |= self.version.reads_any(bound, &self.written));
        }
        changes
    }

    /// The bounds that an array has, whatever has since become of the variables in them.
    pub(in crate::reverse) fn dims_on_entry(&mut self, array: SymbolId) -> Vec<Dim> {
        let mut dims = self.version.routine[array].dims.clone();
        for (number, dim) in (1..).zip(&mut dims) {
            if self.version.routine[array].role == Role::Allocatable {
                let bound =
                    |name| Some(crate::pieces::inquiry(name, vec![self.draft.routine.read(array), Expr::int(number)]));
                *dim = Dim::new(bound("lbound"), bound("ubound"));
                continue;
            }
            for bound in dim.lower.iter_mut().chain(&mut dim.upper) {
                let inquires =
                    |part: &Expr| part.as_place().is_some_and(|place| self.version.routine.place_rank(place) > 0);
                if self.version.reads_any(bound, &self.written)
                    || (bound.any(&mut { inquires }) && self.has_changing_bounds())
                {
                    let copy = self.on_entry(bound);
                    *bound = self.draft.routine.read(copy);
                }
            }
        }
        dims
    }

    /// The elements of a dummy array, in terms of the call's arguments.
    fn declared_extent(&self, routine: &Routine, port: SymbolId, args: &[Arg]) -> Option<Expr> {
        let actual = &args[ports(routine).position(|own| own == Some(port))?];
        let is_alike = matches!(actual, Arg::Value(value) if value.ty.same_storage(routine[port].ty) && routine[port].length.is_none());
        // A constant bound may be more than the caller has.
        let mut is_known = is_alike && has_extent(routine, port, &[]) && routine.element_count(port).is_none();
        let mut count = is_known.then(|| element_count(routine, &routine[port].dims))?;
        count.walk_mut(&mut |part| {
            let ExprKind::Ref(place) = &part.kind else { return is_known &= !matches!(part.kind, ExprKind::Call(_)) };
            let given = routine
                .signature
                .params
                .iter()
                .position(|&param| param == Some(place.symbol))
                .map(|position| &args[position]);
            match (routine.integer_value(part), given) {
                (Some(value), _) => *part = Expr::int(value),
                (_, Some(Arg::Value(value)))
                    if place.subscripts.is_empty() && value.ty.is_integer() && self.draft.routine.rank(value) == 0 =>
                {
                    *part = value.clone()
                }
                _ => is_known = false,
            }
        });
        is_known.then_some(count)
    }
}

/// Where an element lies in its array, from 1.
fn position_in(place: &Place, dims: &[Dim]) -> Expr {
    let mut offset = Expr::int(0);
    for (subscript, dim) in place.subscripts.iter().zip(dims).rev() {
        let Subscript::Index(index) = subscript else { unreachable!("sections are refused") };
        if offset != Expr::int(0) {
            offset =
                offset * (dim.upper.clone().expect("only the last bound is open") - dim.lower_bound() + Expr::int(1));
        }
        offset = plus(offset, index.clone() - dim.lower_bound());
    }
    plus(offset, Expr::int(1))
}
