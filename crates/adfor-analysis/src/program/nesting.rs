//! Where each statement of a routine stands, and so what is known when it starts.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Expr, Label, Stmt, StmtId, StmtKind, SymbolId, jump_counts, walk_stmts};

use crate::{Analysis, ClassSet, RoutineId};

/// Bounds the time that each question takes.
const MOST_EARLIER: usize = 200;

pub(crate) struct Nesting {
    positions: HashMap<StmtId, Position>,
    jumps: HashMap<Label, usize>,
}

struct Position {
    index: usize,
    /// The statement around it, and which of its blocks.
    parent: Option<(StmtId, usize)>,
    writes: ClassSet,
}

struct Level<'p> {
    earlier: &'p [Stmt],
    parent: Option<(&'p Stmt, usize)>,
}

/// What still holds at the start of a statement.
#[derive(Default)]
pub(crate) struct Context<'p> {
    /// Integers and the expressions that they equal, oldest first.
    pub definitions: Vec<(SymbolId, &'p Expr)>,
    /// Conditions and their values.
    pub conditions: Vec<(Expr, bool)>,
}

impl Nesting {
    /// Nothing is known in a routine that may jump into a block.
    pub fn new(analysis: &Analysis, id: RoutineId) -> Self {
        let body = &analysis.routine(id).body;
        let mut nesting = Nesting { positions: HashMap::new(), jumps: jump_counts(body) };
        if jumps_only_outwards(body) && analysis.teams.regions.is_empty() {
            nesting.add(analysis, id, body, None);
        }
        nesting
    }

    fn add(&mut self, analysis: &Analysis, id: RoutineId, block: &[Stmt], parent: Option<(StmtId, usize)>) {
        for (index, stmt) in block.iter().enumerate() {
            let effects = analysis.deep_effects(id, std::slice::from_ref(stmt));
            let mut writes = effects.writes;
            if effects.unseen {
                writes.union_with(analysis.storage.globals());
            }
            self.positions.insert(stmt.id(), Position { index, parent, writes });
            for (number, inner) in stmt.blocks().into_iter().enumerate() {
                self.add(analysis, id, inner, Some((stmt.id(), number)));
            }
        }
    }

    pub fn knows(&self, stmt: &Stmt) -> bool {
        self.positions.contains_key(&stmt.id())
    }

    /// For each block around the statement, outermost first, what stands before it there.
    fn levels<'p>(&self, body: &'p [Stmt], stmt: &Stmt) -> Vec<Level<'p>> {
        let outwards = std::iter::successors(self.positions.get(&stmt.id()), |own| self.positions.get(&own.parent?.0));
        let (mut levels, mut holder) = (Vec::new(), None::<&Stmt>);
        for position in Vec::from_iter(outwards).into_iter().rev() {
            let parent = holder.zip(position.parent).map(|(holder, (_, number))| (holder, number));
            let block = parent.map_or(body, |(holder, number)| holder.blocks()[number]);
            levels.push(Level { earlier: &block[..position.index], parent });
            holder = Some(&block[position.index]);
        }
        levels
    }

    pub fn context<'p>(&self, analysis: &Analysis<'p>, id: RoutineId, stmt: &Stmt) -> Context<'p> {
        let (routine, mut context) = (analysis.routine(id), Context::default());
        // What may be written between the point in hand and the statement.
        let mut written = ClassSet::default();
        let lasts = |expr: &Expr, written: &ClassSet| {
            let effects = analysis.expr_effects(id, expr);
            !adfor_ir::semantics::holds_call(expr) && effects.reads.intersection(written).is_empty()
        };
        for level in self.levels(&routine.body, stmt).into_iter().rev() {
            // The jumps that could pass over the point in hand.
            let mut open: HashMap<Label, usize> = HashMap::new();
            for earlier in level.earlier.iter().rev().take(MOST_EARLIER) {
                if let StmtKind::Assign { target, value } = &earlier.kind
                    && open.is_empty()
                    && routine[target.symbol].ty.is_integer()
                    && !routine[target.symbol].is_array()
                    && lasts(&routine.read(target.symbol), &written)
                    && lasts(value, &written)
                    && lasts(value, &self.positions[&earlier.id()].writes)
                {
                    context.definitions.push((target.symbol, value));
                }
                written.union_with(&self.positions[&earlier.id()].writes);
                self.count_jumps(earlier, &mut open);
            }
            let Some((parent, block)) = level.parent else { break };

            written.union_with(&self.positions[&parent.id()].writes);
            match &parent.kind {
                StmtKind::If { arms, .. } => {
                    let tested =
                        arms.iter().enumerate().take(block + 1).filter(|(_, arm)| lasts(&arm.condition, &written));
                    context.conditions.extend(tested.map(|(number, arm)| (arm.condition.clone(), number == block)));
                }
                StmtKind::Do(do_loop) => {
                    let (control, mut changed) = (&do_loop.control, ClassSet::default());
                    do_loop.body.iter().for_each(|inner| _ = changed.union_with(&self.positions[&inner.id()].writes));
                    let counter = routine.read(control.variable);
                    let Some(stride) = control.stride(routine).filter(|_| lasts(&counter, &changed)) else { continue };
                    for (bound, is_below) in [(&control.start, stride > 0), (&control.end, stride < 0)] {
                        let op = if is_below { adfor_ir::BinaryOp::Ge } else { adfor_ir::BinaryOp::Le };
                        let fact = Expr::binary(op, counter.clone(), bound.clone());
                        context.conditions.extend(lasts(bound, &written).then_some((fact, true)));
                    }
                }
                _ => {}
            }
        }
        context.definitions.reverse();
        context
    }

    /// Going backwards, a label opens its jumps, and each of them closes one.
    fn count_jumps(&self, stmt: &Stmt, open: &mut HashMap<Label, usize>) {
        if let StmtKind::Label(label) = stmt.kind {
            open.extend(self.jumps.get(&label).map(|&count| (label, count)));
        }
        if !open.is_empty() {
            walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
                inner
                    .jump_targets()
                    .iter()
                    .for_each(|label| open.get_mut(label).into_iter().for_each(|left| *left -= 1))
            });
            open.retain(|_, left| *left > 0);
        }
    }
}

/// Whether each jump goes to a label of its own block or of one around it.
pub(crate) fn jumps_only_outwards(block: &[Stmt]) -> bool {
    escaping(block).is_empty()
}

fn escaping(block: &[Stmt]) -> HashSet<Label> {
    let inner = block.iter().flat_map(Stmt::blocks).flat_map(|inner| escaping(inner));
    let mut targets: HashSet<Label> = inner.chain(block.iter().flat_map(Stmt::jump_targets)).collect();
    labels(block).for_each(|label| _ = targets.remove(&label));
    targets
}

pub(crate) fn labels(block: &[Stmt]) -> impl Iterator<Item = Label> + '_ {
    block.iter().filter_map(|stmt| if let StmtKind::Label(label) = stmt.kind { Some(label) } else { None })
}
