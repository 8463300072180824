//! Makes one basic block of an inner loop's body: small routines are inlined, and short loops inside are unrolled,
//! with their small arrays as scalars.

mod calls;
mod flatten;
mod specialise;
mod unroll;

use adfor_analysis::{Analysis, RoutineId};
use adfor_ir::build::Names;
use adfor_ir::semantics::is_nest;
use adfor_ir::{Block, Label, Name, Routine, Stmt, StmtKind, jump_counts};

pub use self::specialise::{Sizes, constant_sizes, with_sizes};
pub use self::unroll::Unrolling;
use crate::scalar::constants::{Known, Tables};
use crate::scalar::replacement;

/// A loop that would grow past this many statements stays as it is.
const MOST_STATEMENTS: usize = 250;

/// What the caller decides.
pub struct Policy<'a> {
    pub is_hot: &'a dyn Fn(&Stmt) -> bool,
    /// The name that the user knows a routine by, if it may be inlined.
    pub inlinable: &'a dyn Fn(RoutineId) -> Option<&'a Name>,
    pub accepts_body: &'a dyn Fn(&Routine, &[Stmt]) -> bool,
    pub unrolling: Unrolling,
    /// A routine whose loops are all short may become one basic block too.
    pub takes_whole: &'a dyn Fn(RoutineId) -> bool,
}

/// The routine with the bodies of its hot loops flattened, if any can be. Its arguments must not overlap.
pub fn inline_and_unroll<'a>(
    analysis: &'a Analysis,
    id: RoutineId,
    policy: &'a Policy<'a>,
    names: &'a Names,
) -> Option<Routine> {
    let source = analysis.routine(id);
    let mut inliner = Inliner {
        analysis,
        policy,
        names,
        routine: Routine { body: Block::new(), ..source.clone() },
        jumps: jump_counts(&source.body),
        id,
        tables: Tables::default(),
        growth: Growth::default(),
        has_changed: false,
    };
    inliner.routine.body = inliner.whole(&source.body).unwrap_or_else(|| inliner.block(&source.body));
    inliner.has_changed.then(|| {
        unroll::remove_idle_counters(&mut inliner.routine);
        replacement::arrays_to_scalars(&mut inliner.routine, names);
        inliner.routine
    })
}

type Jumps = std::collections::HashMap<Label, usize>;

struct Inliner<'a> {
    analysis: &'a Analysis<'a>,
    policy: &'a Policy<'a>,
    names: &'a Names,
    /// The declarations of the routine, to which those of its callees are added.
    routine: Routine,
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
    has_call: bool,
    has_loop: bool,
}

impl Inliner<'_> {
    fn block(&mut self, block: &[Stmt]) -> Block {
        block
            .iter()
            .map(|stmt| self.flattened(stmt).unwrap_or_else(|| stmt.with_blocks(|inner| self.block(inner))))
            .collect()
    }

    /// A hot loop, if its body can be made of assignments and IFs alone.
    fn flattened(&mut self, stmt: &Stmt) -> Option<Stmt> {
        let StmtKind::Do(old) = &stmt.kind else { return None };
        if !(self.policy.is_hot)(stmt) || unroll::is_short(&self.routine, &old.control) {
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
        let mut flat = self.attempt(&structured, &|_| true)?;
        flat = replacement::elements_to_scalars(&mut self.routine, self.names, flat);
        flat.extend_from_slice(&old.body[body.len()..]);
        Some(stmt.with_blocks(|_| std::mem::take(&mut flat)))
    }

    /// The body of a routine that passes small arrays to others, as in vector algebra.
    fn whole(&mut self, body: &[Stmt]) -> Option<Block> {
        let structured = (self.policy.takes_whole)(self.id)
            .then(|| without_leaving(body, &|stmt| stmt.kind == StmtKind::Return(None)))?;
        self.attempt(&structured, &|growth| growth.has_call && growth.has_loop)
    }

    /// The statements as assignments and IFs, if they can be and that `pays`.
    fn attempt(&mut self, structured: &[Stmt], pays: &dyn Fn(&Growth) -> bool) -> Option<Block> {
        let declared = (self.routine.symbols.len(), self.routine.commons.len(), self.routine.data.len());
        self.growth = Growth::default();
        self.read_tables();
        let flat = self.flat(structured, &mut Known::new());
        let flat = flat.filter(|flat| (self.policy.accepts_body)(&self.routine, flat));
        let Some(mut flat) =
            flat.filter(|_| (self.growth.reads_table || !self.growth.needs_table) && pays(&self.growth))
        else {
            self.routine.symbols.truncate(declared.0);
            self.routine.commons.truncate(declared.1);
            self.routine.data.truncate(declared.2);
            return None;
        };
        self.has_changed = true;
        unroll::remove_overwritten(&self.routine, &mut flat);
        Some(flat)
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
