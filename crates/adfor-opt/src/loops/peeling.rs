//! The interior of a loop over a grid: the iterations that are so far from its edges that tests such
//! as `i .gt. 1` all come out alike. Without those branches a compiler can vectorise it.

use adfor_analysis::{ClassSet, Oracle, distance};
use adfor_ir::{Arm, BinaryOp, Block, Expr, ExprKind, LoopControl, Stmt, StmtKind, Type, walk_stmts};
use indexmap::IndexMap;

use super::profit::are_few;
use crate::scalar::{compare, open_arms, outcome};

/// A test of a counter against a value farther from its bounds is not about an edge.
const WIDEST_EDGE: i64 = 4;

#[derive(Clone, Default)]
pub struct Interior {
    /// The iterations before it, and after it.
    pub margins: [i64; 2],
    /// How each test comes out in it.
    outcomes: IndexMap<Expr, bool>,
    /// The tests on the counters of outer loops. They must come out so, or there is no interior.
    pub provisos: Vec<Expr>,
}

/// A comparison of a counter with a value near one of its bounds.
struct EdgeTest {
    /// 0 for the first bound, 1 for the last.
    side: usize,
    margin: i64,
    outcome: bool,
}

impl Interior {
    /// Nothing if no branch is decided there. `outer` are the loops around this one.
    pub fn of(oracle: Oracle, stmt: &Stmt, outer: &[LoopControl]) -> Option<Interior> {
        let (StmtKind::Do(do_loop), routine) = (&stmt.kind, oracle.routine) else { return None };
        let (control, written) = (&do_loop.control, oracle.writes(std::slice::from_ref(stmt)));
        // A loop that adfor has made may be an edge itself.
        let mut is_users = true;
        control.exprs(&mut |bound| bound.symbols(&mut |id| is_users &= !routine[id].generated));
        let mut interior = Interior::default();
        let mut note = |test: &Expr| {
            if interior.outcomes.contains_key(test) {
                return;
            }
            if let Some(EdgeTest { side, margin, outcome }) = edge_test(oracle, test, control, &written) {
                interior.margins[side] = interior.margins[side].max(margin);
                interior.outcomes.insert(test.clone(), outcome);
            } else if let Some(edge) = outer.iter().find_map(|outer| edge_test(oracle, test, outer, &written))
                && !oracle.reads_any(test, &written)
            {
                interior.provisos.push(if edge.outcome { test.clone() } else { !test.clone() });
                interior.outcomes.insert(test.clone(), edge.outcome);
            }
        };
        walk_stmts(&do_loop.body, &mut |inner| {
            if let StmtKind::If { arms, .. } = &inner.kind {
                arms.iter().for_each(|arm| arm.condition.walk(&mut note));
            }
        });
        (is_users && control.step.is_none() && interior.block(&do_loop.body) != do_loop.body).then_some(interior)
    }

    pub fn outcome(&self, condition: &Expr) -> Option<bool> {
        outcome(condition, &|test| self.outcomes.get(test).copied())
    }

    /// The statements with the branches that the interior takes.
    pub fn block(&self, block: &[Stmt]) -> Block {
        let mut out = Block::new();
        for stmt in block {
            let StmtKind::If { arms, otherwise } = &stmt.kind else {
                out.push(stmt.with_blocks(|inner| self.block(inner)));
                continue;
            };
            let (open, otherwise) = open_arms(arms, otherwise, &|condition| self.outcome(condition));
            let arms = Vec::from_iter(open.into_iter().map(|arm| Arm { body: self.block(&arm.body), ..arm.clone() }));
            let otherwise = self.block(otherwise);
            if arms.is_empty() {
                out.extend(otherwise);
            } else {
                out.push(Stmt::from(StmtKind::If { arms, otherwise }).at(stmt.span));
            }
        }
        out
    }
}

/// The test must compare the counter itself with integer scalars that are not `written`.
fn edge_test(oracle: Oracle, test: &Expr, control: &LoopControl, written: &ClassSet) -> Option<EdgeTest> {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
    let (routine, ExprKind::Binary(op @ (Eq | Ne | Lt | Le | Gt | Ge), left, right)) = (oracle.routine, &test.kind)
    else {
        return None;
    };
    let counter = routine.read(control.variable);
    let (value, sign) = if **left == counter { (right, 1) } else { (left, -i64::from(**right == counter)) };
    let is_fixed = value.ty == Type::INTEGER && !oracle.reads_any(value, written);
    if sign == 0 || !is_fixed || counter.ty != Type::INTEGER || are_few(routine, &control.start, &control.end) {
        return None;
    }
    let holds = |excess: i64| compare(*op, sign * excess, 0) == Some(true);
    [(&control.start, 1), (&control.end, -1)].into_iter().enumerate().find_map(|(side, (bound, inwards))| {
        let depth = inwards * distance(routine, bound, value)?;
        let outcome = holds(inwards);
        let margin = (depth + i64::from(holds(0) != outcome)).max(0);
        (depth.abs() <= WIDEST_EDGE).then_some(EdgeTest { side, margin, outcome })
    })
}
