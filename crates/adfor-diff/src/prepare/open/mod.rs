//! Opens up inner loops, so that each becomes one run of statements: small routines are inlined, and
//! short loops inside are unrolled, with their small arrays as scalars.

mod constants;
mod flatten;
mod inline;
mod scalars;
mod unroll;

use std::collections::HashSet;

use adfor_analysis::{Activity, RoutineId};
use adfor_ir::{Block, Label, Routine, Stmt, StmtId, StmtKind, jump_counts, walk_stmts};

use self::constants::Known;
pub(super) use self::constants::Tables;
pub(super) use self::inline::is_table;
use super::Prepared;
use crate::copy_back::PackedCalls;
use crate::job::{Job, Scheme};
use crate::linear::is_nest;
use crate::names::Names;

/// A loop that would grow past this many statements stays as it is.
const MOST_STATEMENTS: usize = 250;

/// The program with the loops opened that have derivatives, if there are any.
pub fn open_loops(
    prepared: &Prepared,
    activity: &Activity,
    packed_calls: &PackedCalls,
    job: &Job,
    names: &Names,
) -> Option<Prepared> {
    if job.scheme != Scheme::Auto {
        return None;
    }
    let versions = activity.versions();
    let (mut active_loops, mut aliased) = (HashSet::new(), HashSet::new());
    for version in &versions {
        aliased.extend(version.frame.has_aliases().then_some(version.frame.routine));
        walk_stmts(&version.routine.body, &mut |stmt| {
            if matches!(stmt.kind, StmtKind::Do(_)) && version.is_active(stmt) {
                active_loops.insert(stmt.id());
            }
        });
    }
    let mut opened: Option<Prepared> = None;
    let ids: std::collections::BTreeSet<RoutineId> = versions.iter().map(|version| version.frame.routine).collect();
    for id in
        ids.into_iter().filter(|id| !aliased.contains(id) && !job.names_routine(&prepared.origins[id.index()].name))
    {
        let source = activity.analysis.routine(id);
        let mut opener = Opener {
            prepared,
            activity,
            packed_calls,
            job,
            names,
            routine: Routine { body: Block::new(), ..source.clone() },
            active_loops: &active_loops,
            jumps: jump_counts(&source.body),
            id,
            tables: Tables::default(),
            growth: Growth::default(),
            has_changed: false,
        };
        opener.routine.body = opener.block(&source.body);
        if opener.has_changed {
            unroll::remove_idle_counters(&mut opener.routine);
            scalars::arrays_to_scalars(&mut opener.routine, names);
            opened.get_or_insert_with(|| prepared.clone()).program.routines[id.index()] = opener.routine;
        }
    }
    opened
}

type Jumps = std::collections::HashMap<Label, usize>;

struct Opener<'a> {
    prepared: &'a Prepared,
    activity: &'a Activity<'a>,
    packed_calls: &'a PackedCalls,
    job: &'a Job,
    names: &'a Names,
    /// The declarations of the routine, to which those of its callees are added.
    routine: Routine,
    active_loops: &'a HashSet<StmtId>,
    jumps: Jumps,
    id: RoutineId,
    tables: Tables,
    growth: Growth,
    has_changed: bool,
}

/// What has become of the current loop so far.
#[derive(Default)]
struct Growth {
    statements: usize,
    /// An unrolled loop was so long that only a table justifies it.
    needs_table: bool,
    reads_table: bool,
}

impl Opener<'_> {
    fn block(&mut self, block: &[Stmt]) -> Block {
        block
            .iter()
            .map(|stmt| self.opened(stmt).unwrap_or_else(|| stmt.with_blocks(|inner| self.block(inner))))
            .collect()
    }

    /// A loop with derivatives, if its body can be made of assignments and IFs alone.
    fn opened(&mut self, stmt: &Stmt) -> Option<Stmt> {
        let StmtKind::Do(old) = &stmt.kind else { return None };
        if !self.active_loops.contains(&stmt.id()) || unroll::is_short(&self.routine, &old.control) {
            return None;
        }
        let (body, end) = match &old.body[..] {
            [body @ .., Stmt { kind: StmtKind::Label(label), .. }] => (body, Some(*label)),
            body => (body, None),
        };
        let is_own = end.is_none_or(|label| jump_counts(body).get(&label) == self.jumps.get(&label));
        if !is_own || body.iter().all(is_nest) {
            return None;
        }
        let structured =
            without_leaving(body, &|stmt| matches!(stmt.kind, StmtKind::Goto(label) if Some(label) == end));
        let declared = (self.routine.symbols.len(), self.routine.commons.len(), self.routine.data.len());
        self.growth = Growth::default();
        self.read_tables();
        let flat = self.flat(&structured, &mut Known::new());
        let flat = flat.filter(|flat| !self.packed_calls.copy_back_in(&self.routine, flat));
        let Some(mut flat) = flat.filter(|_| self.growth.reads_table || !self.growth.needs_table) else {
            self.routine.symbols.truncate(declared.0);
            self.routine.commons.truncate(declared.1);
            self.routine.data.truncate(declared.2);
            return None;
        };
        self.has_changed = true;
        unroll::remove_overwritten(&self.routine, &mut flat);
        let mut flat = scalars::elements_to_scalars(&mut self.routine, self.names, flat);
        flat.extend_from_slice(&old.body[body.len()..]);
        Some(stmt.with_blocks(|_| std::mem::take(&mut flat)))
    }
}

/// Turns `if (c) leave; rest` into `if (.not. c) rest`, where `leaves` tells a jump to the block's end.
fn without_leaving(block: &[Stmt], leaves: &dyn Fn(&Stmt) -> bool) -> Block {
    const MOST_EXITS: usize = 4;
    fn visit(block: &[Stmt], leaves: &dyn Fn(&Stmt) -> bool, exits: usize) -> Block {
        let mut out = Block::new();
        for (position, stmt) in block.iter().enumerate() {
            let rest = &block[position + 1..];
            match &stmt.kind {
                _ if leaves(stmt) && rest.iter().all(|after| matches!(after.kind, StmtKind::Comment(_))) => break,
                StmtKind::If { arms, otherwise }
                    if arms.len() == 1
                        && otherwise.is_empty()
                        && exits < MOST_EXITS
                        && arms[0].body.last().is_some_and(leaves) =>
                {
                    let [then, rest] = [&arms[0].body[..], rest].map(|arm| visit(arm, leaves, exits + 1));
                    let condition = arms[0].condition.clone();
                    let branch = if then.is_empty() {
                        Stmt::when(!condition, rest)
                    } else {
                        Stmt::if_else(condition, then, rest)
                    };
                    out.push(branch.at(stmt.span));
                    break;
                }
                _ => out.push(stmt.clone()),
            }
        }
        out
    }
    visit(block, leaves, 0)
}
