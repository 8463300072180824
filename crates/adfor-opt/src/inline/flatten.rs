//! Makes a loop's body of assignments and IFs alone, and follows the constant integers through it.

use adfor_ir::build::number;
use adfor_ir::{Arm, Block, Expr, ExprKind, Stmt, StmtKind, SymbolId, Type};

use super::{Inliner, MOST_STATEMENTS};
use crate::scalar::constants::{Constants, Known, Tables, is_table};
use crate::scalar::open_arms;

impl Inliner<'_> {
    /// The statements as assignments and IFs.
    pub(super) fn flat(&mut self, block: &[Stmt], known: &mut Known) -> Option<Block> {
        let mut out = Block::new();
        for stmt in block {
            self.growth.statements += usize::from(!matches!(stmt.kind, StmtKind::Comment(_)));
            self.growth.has_call |= matches!(stmt.kind, StmtKind::Call { .. });
            self.growth.has_loop |= matches!(stmt.kind, StmtKind::Do(_));
            stmt.exprs(&mut |expr| forget_arguments(expr, known));
            match &stmt.kind {
                _ if self.growth.statements > MOST_STATEMENTS => return None,
                StmtKind::Comment(_) => out.push(stmt.clone()),
                StmtKind::Assign { target, .. } => {
                    let (mut stmt, constants) = (stmt.clone(), self.constants(known));
                    constants.in_subscripts(&mut stmt);
                    constants.in_products(&mut stmt);
                    if let Some((integer, value)) = constants.set_by(&stmt) {
                        stmt = Stmt::assign(integer, number(value as f64, Type::INTEGER)).at(stmt.span);
                        known.insert(integer, value);
                    } else {
                        known.remove(&target.symbol);
                    }
                    out.push(stmt);
                }
                StmtKind::If { arms, otherwise } => out.extend(self.branches(stmt, arms, otherwise, known)?),
                StmtKind::Do(inner) => out.extend(self.unrolled(inner, known)?),
                StmtKind::Call { call, result } => {
                    let (tables, body) = (self.routine.data.len(), self.inlined(call, *result, stmt.span)?);
                    if self.routine.data.len() > tables {
                        self.read_tables();
                    }
                    out.extend(self.flat(&body, known)?);
                }
                _ => return None,
            }
        }
        Some(out)
    }

    /// An IF without the branches that the constants rule out.
    fn branches(&mut self, stmt: &Stmt, arms: &[Arm], otherwise: &Block, known: &mut Known) -> Option<Block> {
        let constants = self.constants(known);
        let (arms, otherwise) = open_arms(arms, otherwise, &|test| constants.outcome(test));
        if arms.is_empty() {
            return self.flat(otherwise, known);
        }
        let arms = arms.into_iter().cloned().collect();
        let mut open = Stmt::from(StmtKind::If { arms, otherwise: otherwise.clone() }).at(stmt.span);
        constants.in_subscripts(&mut open);
        let before = known.clone();
        for arm in open.blocks_mut() {
            let mut own = before.clone();
            *arm = self.flat(arm, &mut own)?;
            known.retain(|id, value| own.get(id) == Some(value));
        }
        Some(vec![open])
    }

    pub(super) fn constants<'s>(&'s self, known: &'s Known) -> Constants<'s> {
        Constants { routine: &self.routine, tables: &self.tables, known }
    }

    /// Whatever an inlined routine has saved is constant.
    pub(super) fn read_tables(&mut self) {
        let (analysis, routine) = (self.analysis, &self.routine);
        let is_constant = |id: SymbolId| {
            let is_inlined = id.index() >= analysis.routine(self.id).symbols.len();
            !routine.is_in_common(id) && !routine.is_equivalenced(id) && (is_inlined || is_table(analysis, self.id, id))
        };
        self.tables = Tables::of(routine, &is_constant);
    }
}

/// A function may change its arguments.
fn forget_arguments(expr: &Expr, known: &mut Known) {
    expr.walk(&mut |part| {
        if matches!(part.kind, ExprKind::Call(_)) {
            part.children(&mut |arg| _ = arg.as_place().map(|place| known.remove(&place.symbol)));
        }
    });
}
