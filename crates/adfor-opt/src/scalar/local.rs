//! What the passes over single basic blocks share: finding the blocks, and the temporaries that live within each.

use std::collections::{HashMap, HashSet};

use adfor_analysis::LiveScalars;
use adfor_ir::semantics::targets;
use adfor_ir::{Block, Expr, ExprKind, Routine, Stmt, StmtId, StmtKind, SymbolId, walk_stmts_mut};

use crate::dead_code::private_scalars;

/// Scalars that stand for others from some statement on.
#[derive(Default)]
pub struct Substitution(HashMap<SymbolId, SymbolId>);

impl Substitution {
    pub(super) fn add(&mut self, old: SymbolId, new: SymbolId) {
        self.0.insert(old, new);
    }

    pub fn apply(&self, expr: &mut Expr) {
        expr.walk_mut(&mut |part| {
            if let ExprKind::Ref(place) = &mut part.kind {
                place.symbol = self.0.get(&place.symbol).copied().unwrap_or(place.symbol);
            }
        });
    }

    pub(super) fn apply_within(&self, stmt: &mut Stmt) {
        if !self.0.is_empty() {
            walk_stmts_mut(std::slice::from_mut(stmt), &mut |inner| inner.exprs_mut(&mut |expr| self.apply(expr)));
        }
    }
}

/// What is known around one basic block.
pub(super) struct Facts<'a> {
    pub routine: &'a Routine,
    private: &'a [bool],
    /// The temporaries that it sets once, and that nothing reads after it.
    pub local: HashSet<SymbolId>,
}

impl Facts<'_> {
    pub fn is_private(&self, symbol: SymbolId) -> bool {
        self.private[symbol.index()]
    }
}

/// Bounds the time that each statement takes.
const LONGEST_BLOCK: usize = 400;

/// An assignment or a push, or an IF around such.
fn is_straight(stmt: &Stmt) -> bool {
    match stmt.kind {
        StmtKind::Assign { .. } | StmtKind::Comment(_) | StmtKind::Push(_) => true,
        StmtKind::If { .. } => stmt.blocks().into_iter().flatten().all(is_straight),
        _ => false,
    }
}

fn basic_blocks(block: &[Stmt]) -> impl Iterator<Item = &[Stmt]> {
    let straight = Vec::from_iter(block.iter().map(is_straight));
    let mut position = 0;
    std::iter::from_fn(move || {
        let length = straight.get(position..)?.iter().take(LONGEST_BLOCK).take_while(|&&is| is).count().max(1);
        position += length;
        block.get(position - length..position)
    })
}

/// Rewrites each basic block that has local temporaries, the outer ones first.
pub(super) fn for_each_basic_block(routine: &mut Routine, rewrite: &dyn Fn(&mut Block, &Facts)) {
    let private = private_scalars(routine);
    let is_temporary = |id: SymbolId| private[id.index()] && routine[id].generated;
    if !routine.symbol_ids().any(is_temporary) {
        return;
    }
    let (live, mut found) = (LiveScalars::new(routine, &is_temporary, &|_| false), HashMap::new());
    let mut pending = vec![&routine.body];
    while let Some(block) = pending.pop() {
        for stmts in basic_blocks(block).filter(|stmts| stmts.len() > 1) {
            let mut stores: HashMap<SymbolId, usize> = HashMap::new();
            targets(stmts)
                .into_iter()
                .filter(|&id| is_temporary(id))
                .for_each(|id| *stores.entry(id).or_default() += 1);
            stores.retain(|&id, count| *count == 1 && !live.is_live_after(&stmts[stmts.len() - 1], id));
            if !stores.is_empty() {
                found.insert(stmts[0].id(), (stmts.len(), stores.into_keys().collect()));
            }
        }
        pending.extend(block.iter().flat_map(Stmt::blocks));
    }
    let mut body = std::mem::take(&mut routine.body);
    visit(&mut body, &mut found, &|block, local| rewrite(block, &Facts { routine, private: &private, local }));
    routine.body = body;
}

/// For the first statement of each basic block, its length and its local temporaries.
type Found = HashMap<StmtId, (usize, HashSet<SymbolId>)>;

fn visit(block: &mut Block, found: &mut Found, rewrite: &dyn Fn(&mut Block, HashSet<SymbolId>)) {
    let mut rest = std::mem::take(block).into_iter().peekable();
    while let Some(first) = rest.peek() {
        let Some((length, local)) = found.remove(&first.id()) else {
            block.extend(rest.next());
            continue;
        };
        let mut basic_block = Block::from_iter(rest.by_ref().take(length));
        rewrite(&mut basic_block, local);
        block.append(&mut basic_block);
    }
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(|inner| visit(inner, found, rewrite));
}
