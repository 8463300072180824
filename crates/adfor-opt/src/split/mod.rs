//! Splits a very long routine into parts, since the time that a compiler takes grows faster than a routine's length.

mod exposure;
mod variables;

use std::collections::{BTreeSet, HashMap};

use adfor_ir::build::{Builder, Names};
use adfor_ir::semantics::is_nest;
use adfor_ir::{
    Block, Call, Callee, Label, Name, Routine, RoutineKind, Stmt, StmtKind, SymbolId, jump_counts, walk_stmts,
    walk_stmts_mut,
};
use indexmap::IndexMap;

use self::variables::Variables;
use crate::dead_code::{remove_unused_declarations, remove_unused_declarations_but};
use crate::outline::{Outline, named_variables};

/// In statements. A shorter routine stays whole, where it is easier to read and its scalars stay in registers.
const LONGEST_ROUTINE: usize = 4000;
const LONGEST_PART: usize = 300;
/// A shorter stretch is not worth a call.
const SHORTEST_PART: usize = 20;
/// Keeps a call within the continuation lines of Fortran 77.
const MOST_VARIABLES: usize = 80;

fn length(stmts: &[Stmt]) -> usize {
    let mut count = 0;
    walk_stmts(stmts, &mut |stmt| count += usize::from(!matches!(stmt.kind, StmtKind::Comment(_))));
    count
}

/// Puts the parts of each such routine after it.
pub fn split_long_routines(routines: &mut Vec<Routine>, names: &Names) {
    for mut routine in std::mem::take(routines) {
        let is_long = length(&routine.body) > LONGEST_ROUTINE && can_split(&routine);
        let parts = if is_long { split(&mut routine, names) } else { Vec::new() };
        routines.extend([routine].into_iter().chain(parts));
    }
}

/// Whether a variable that becomes an argument has no other name, and the parts need nothing but their variables.
fn can_split(routine: &Routine) -> bool {
    let mut initialised = routine.data.iter().flat_map(adfor_ir::semantics::initialised);
    routine.kind == RoutineKind::Subroutine
        && !(routine.recursive
            || routine.pure
            || routine.elemental
            || routine.arguments_overlap
            || routine.uses_openmp())
        && routine.equivalences.is_empty()
        && routine.namelists.is_empty()
        && routine.interfaces.is_empty()
        && routine.statement_functions.is_empty()
        && routine.procedure_pointers.is_empty()
        && !initialised.any(|id| routine.is_in_common(id))
}

fn split(routine: &mut Routine, names: &Names) -> Vec<Routine> {
    let (variables, jumps) = (Variables::of(routine), jump_counts(&routine.body));
    let mut body = std::mem::take(&mut routine.body);
    let mut cutter = Cutter { routine, variables: &variables, jumps: &jumps, names, parts: IndexMap::new() };
    cutter.cut(&mut body);
    let parts = cutter.parts;
    let carried = exposure::carried_scalars(&body, parts.values(), &jumps);

    let (mut builder, mut entry) = (Builder::new(routine.clone(), names), Block::new());
    let (mut built, mut calls) = (Vec::new(), HashMap::new());
    variables.fix_shapes(&mut builder.routine);
    for (name, body) in parts {
        let named = named_variables(routine, &body).into_iter().filter(|&id| variables::is_own(routine, id));
        let (locals, passed) = named.partition(|&id| variables.is_temporary(routine, id) && !carried.contains(&id));
        let is_steady = &|id| variables.is_steady(id);
        let (mut part, call) =
            Outline { name: name.clone(), body, passed, locals, sized: &[], is_steady }.build(&mut builder, &mut entry);
        part.data.clear();
        for id in part.signature.params.clone().into_iter().flatten() {
            part[id].attributes = Default::default();
        }
        part.leading_comments =
            vec![format!("     A part of {}, which would take long to compile as a whole.", routine.name())];
        remove_unused_declarations(&mut part);
        built.push(part);
        calls.insert(name, call);
    }
    walk_stmts_mut(&mut body, &mut |stmt| {
        if let StmtKind::Call { call: Call { callee: Callee::External(name), .. }, .. } = &stmt.kind
            && let Some(call) = calls.remove(name)
        {
            *stmt = call;
        }
    });
    let added = builder.routine.symbols.split_off(routine.symbols.len());
    routine.symbols.extend(added);
    routine.body = [entry, body].concat();
    let members =
        Vec::from_iter(routine.commons.iter().flat_map(|common| &common.members).map(|&id| routine[id].name.clone()));
    remove_unused_declarations_but(routine, &members);
    built
}

/// A call in such a loop would keep it from being vectorised.
fn is_innermost_loop(stmt: &Stmt) -> bool {
    matches!(&stmt.kind, StmtKind::Do(own) if own.body.iter().all(|inner| is_nest(inner) || matches!(inner.kind, StmtKind::Label(_) )))
}

struct Cutter<'a> {
    routine: &'a Routine,
    variables: &'a Variables,
    jumps: &'a HashMap<Label, usize>,
    names: &'a Names,
    parts: IndexMap<Name, Block>,
}

impl Cutter<'_> {
    /// Replaces stretches of the block by calls, which have no arguments yet.
    fn cut(&mut self, block: &mut Block) {
        let (mut stretch, mut stretch_length, mut named) = (Block::new(), 0, BTreeSet::new());
        for mut stmt in std::mem::take(block) {
            let (own_length, own) = (length(std::slice::from_ref(&stmt)), self.named_if_movable(&stmt));
            let stays_whole = own_length <= LONGEST_ROUTINE && is_innermost_loop(&stmt);
            let fits = |length, count| length <= LONGEST_PART && count <= MOST_VARIABLES;
            let Some(own) = own.filter(|own| fits(if stays_whole { 0 } else { own_length }, own.len())) else {
                block.extend(self.part(std::mem::take(&mut stretch)));
                (stretch_length, named) = Default::default();
                if !stays_whole {
                    stmt.blocks_mut().into_iter().for_each(|inner| self.cut(inner));
                }
                block.push(stmt);
                continue;
            };
            if !fits(stretch_length + own_length, named.union(&own).count()) {
                block.extend(self.part(std::mem::take(&mut stretch)));
                (stretch_length, named) = Default::default();
            }
            stretch_length += own_length;
            named.extend(own);
            stretch.push(stmt);
        }
        block.extend(self.part(stretch));
    }

    fn part(&mut self, stretch: Block) -> Block {
        if length(&stretch) < SHORTEST_PART {
            return stretch;
        }
        let name = self.names.global(&[self.routine.name(), &format!("part{}", self.parts.len() + 1)]);
        self.parts.insert(name.clone(), stretch);
        vec![Stmt::call(Call::external(name, []))]
    }

    fn named_if_movable(&self, stmt: &Stmt) -> Option<BTreeSet<SymbolId>> {
        let (stmts, mut is_movable) = (std::slice::from_ref(stmt), true);
        let inner_jumps = jump_counts(stmts);
        let mut unmet = inner_jumps.len();
        walk_stmts(stmts, &mut |inner| match &inner.kind {
            StmtKind::Label(label) => {
                is_movable &= self.jumps.get(label) == inner_jumps.get(label);
                unmet -= usize::from(inner_jumps.contains_key(label));
            }
            StmtKind::Assign { .. } | StmtKind::Call { .. } => {}
            StmtKind::If { .. }
            | StmtKind::Do(_)
            | StmtKind::While { .. }
            | StmtKind::Goto(_)
            | StmtKind::Comment(_) => {}
            _ => is_movable = false,
        });
        let mut named = named_variables(self.routine, stmts);
        is_movable &= unmet == 0 && named.iter().all(|&id| self.variables.can_share(self.routine, id));
        named.retain(|&id| variables::is_own(self.routine, id));
        is_movable.then_some(named)
    }
}
