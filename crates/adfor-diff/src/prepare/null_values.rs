//! List-directed and NAMELIST input may leave a variable as it is, with its derivatives. So an active variable is set
//! aside before such a READ, and holds a mark instead. If the mark is still there afterwards, the value is put back.

use std::collections::BTreeMap;

use adfor_analysis::{Analysis, Invocation, RoutineId, input_places, namelist_members};
use adfor_ir::normalize::Labels;
use adfor_ir::{
    BinaryOp, Block, Diagnostic, Dim, Expr, Io, IoOperation, IoValue, ListItem, Place, Role, Routine, Stmt, StmtKind,
    Symbol, SymbolId, Type, walk_stmts,
};
use indexmap::IndexSet;

use super::Prepared;
use crate::draft::Draft;
use crate::extent::has_extent;
use crate::names::Names;
use crate::pieces::{allocate, given, inquiry};

/// A value that no input is expected to hold, and that every precision does.
const MARK: &str = "1.7654321e37";

fn may_leave_values(io: &Io) -> bool {
    let is_free = |(keyword, value): &(adfor_ir::Name, IoValue)| {
        matches!(value, IoValue::Namelist(_)) || (keyword == "fmt" && *value == IoValue::Star)
    };
    io.operation == IoOperation::Read && io.specifiers.iter().any(is_free)
}

fn has_such_input(routine: &Routine) -> bool {
    let mut found = false;
    walk_stmts(&routine.body, &mut |stmt| found |= matches!(&stmt.kind, StmtKind::Io(io) if may_leave_values(io)));
    found
}

impl Prepared {
    pub(super) fn keep_unread_values(&mut self, names: &Names) -> Result<(), Vec<Diagnostic>> {
        if !self.program.routines.iter().any(has_such_input) {
            return Ok(());
        }
        let analysis = Analysis::new(&self.program);
        let activity = self.activity(&analysis)?;
        let mut by_routine: BTreeMap<RoutineId, Vec<Invocation>> = BTreeMap::new();
        for invocation in activity.invocations().into_iter().filter(|invocation| has_such_input(invocation.routine)) {
            by_routine.entry(invocation.frame.routine).or_default().push(invocation);
        }
        let (mut changed, mut warnings) = (Vec::new(), Vec::new());
        for (id, invocations) in by_routine {
            let source = analysis.routine(id);
            let sized = if id == self.target.top { &self.target.sized[..] } else { &[] };
            let (draft, labels) = (Draft::new(source.clone(), names), Labels::of(source));
            let mut keeper = Keeper { draft, labels, invocations, sized, warnings: &mut warnings };
            let body = keeper.block(&source.body);
            changed.push((id, Routine { body, ..keeper.draft.routine }));
        }
        for (id, routine) in changed {
            self.program.routines[id.index()] = routine;
        }
        self.warnings.append(&mut warnings);
        Ok(())
    }
}

struct Keeper<'a> {
    draft: Draft<'a>,
    labels: Labels,
    invocations: Vec<Invocation<'a>>,
    sized: &'a [SymbolId],
    warnings: &'a mut Vec<Diagnostic>,
}

impl Keeper<'_> {
    fn block(&mut self, stmts: &[Stmt]) -> Block {
        let mut out = Block::new();
        for stmt in stmts {
            match &stmt.kind {
                StmtKind::Io(io) if may_leave_values(io) => out.extend(self.read(stmt, io)),
                _ => out.push(stmt.with_blocks(|inner| self.block(inner))),
            }
        }
        out
    }

    fn read(&mut self, stmt: &Stmt, io: &Io) -> Block {
        let (mut keeping, mut marking, mut restoring) = (Block::new(), Block::new(), Block::new());
        for place in self.active_places(stmt, io) {
            let Symbol { ty, dims, .. } = self.draft.routine[place.symbol].clone();
            let (old, is_array) = (self.draft.unshared("old", ty), self.draft.routine.place_rank(&place) > 0);
            let mark = -Expr::real(MARK, ty);
            let copy = |element: &Place| if is_array { Place { symbol: old, ..element.clone() } } else { old.into() };
            if is_array {
                let bounds = self.bounds(place.symbol);
                (self.draft.routine[old].role, self.draft.routine[old].dims) =
                    (Role::Allocatable, vec![Dim::ASSUMED; dims.len()]);
                keeping.push(allocate(old, bounds));
            }
            let (element, _) = self.draft.element_loops(&place);
            let [now, then] = [element.clone(), copy(&element)].map(|place| self.draft.routine.read(place));
            let is_unread = Expr::binary(BinaryOp::Eq, given(now.clone()), mark.clone());
            let steps = [
                (&mut keeping, Stmt::assign(copy(&element), now).at(stmt.span)),
                (&mut marking, Stmt::assign(element.clone(), mark).at(stmt.span)),
                (&mut restoring, Stmt::when(is_unread, vec![Stmt::assign(element, then).at(stmt.span)])),
            ];
            for (code, step) in steps {
                code.extend(self.draft.for_each_element(&place, |_, _| vec![step]));
            }
            if is_array {
                restoring.push(StmtKind::Deallocate(vec![old]).into());
            }
        }
        let targets = stmt.jump_targets();
        if targets.is_empty() || keeping.is_empty() {
            return [keeping, marking, vec![stmt.clone()], restoring].concat();
        }
        let taken = self.draft.unshared("k", Type::INTEGER);
        let jumps = Stmt::jumps_by_number(&self.draft.routine.read(taken), targets).collect();
        [keeping, marking, self.labels.noting_jumps(stmt.clone(), taken), restoring, jumps].concat()
    }

    fn bounds(&self, array: SymbolId) -> Vec<Dim> {
        let bound = |name, dim: usize| Some(inquiry(name, vec![self.draft.routine.read(array), Expr::int(dim as i64)]));
        let dims = 1..=self.draft.routine[array].dims.len();
        dims.map(|dim| Dim::new(bound("lbound", dim), bound("ubound", dim))).collect()
    }

    /// Places that cover the active reals of the list, and that the READ does not move.
    fn active_places(&mut self, stmt: &Stmt, io: &Io) -> IndexSet<Place> {
        let (first, routine) = (self.invocations[0], self.invocations[0].routine);
        let written = first.writes(std::slice::from_ref(stmt));
        let is_listed = |place: &Place| io.items.contains(&ListItem::Value(routine.read(place.clone())));
        let mut places = IndexSet::from_iter(namelist_members(routine, io).into_iter().map(Place::from));
        for place in input_places(stmt) {
            let mut stays = is_listed(place);
            place.exprs(&mut |index| stays &= !first.reads_any(index, &written) && routine.rank(index) == 0);
            places.insert(if stays { place.clone() } else { place.symbol.into() });
        }
        places.retain(|place| {
            routine[place.symbol].ty.is_floating()
                && self.invocations.iter().any(|one| one.is_varied(stmt, place.symbol))
        });
        places.retain(|place| {
            let is_known = routine.place_rank(place) == 0 || has_extent(routine, place.symbol, self.sized);
            if !is_known {
                let name = &routine[place.symbol].name;
                let cause = format!(
                    "`{name}` is active and of unknown extent, and this input is taken to have no null value for it"
                );
                self.warnings.push(Diagnostic::warning(
                    "unseen-write",
                    stmt.span,
                    cause,
                    "if it may have, declare the extent",
                ));
            }
            is_known
        });
        places
    }
}
