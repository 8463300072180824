//! Expressions as graphs with shared subexpressions, and their partial derivatives. Every mode
//! reads its derivatives from here.

mod algebra;
mod emit;
mod linearize;
mod powers;
mod range;
mod series;
mod sign;
mod table;

use std::collections::{HashMap, HashSet};

use adfor_analysis::smooth_reads;
use adfor_ir::semantics::is_repeatable;
use adfor_ir::{Arg, BinaryOp, Expr, ExprKind, Intrinsic, Name, Place, Type, UnaryOp};
use indexmap::IndexSet;

pub use emit::Emitter;
pub use linearize::{Operand, SecondTerm, Term};
pub use range::{Care, Site, largest};
pub use table::has_rule;

/// Operands are numbered before the nodes that use them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(usize);

/// A small number that every floating-point type holds exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exact(i64);

impl Exact {
    const UNIT: f64 = 1024.0;

    pub fn new(value: f64) -> Option<Exact> {
        let units = value * Self::UNIT;
        (units.fract() == 0.0 && f64::from(value as f32) == value && value.abs() < 1e7).then_some(Exact(units as i64))
    }

    pub fn value(self) -> f64 {
        self.0 as f64 / Self::UNIT
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A variable that has a derivative.
    Input(Place),
    /// Any value that has none. The number keeps two calls of `rand` apart.
    Passive(Expr, usize),
    Number(Exact),
    Scale(Exact),
    Paren,
    Binary(BinaryOp),
    Function(Intrinsic),
    /// The second operand if the first is true, else the third.
    Select,
    /// A quotient, or 0 where the divisor is 0.
    SafeDiv,
    /// The logarithm, or 0 where there is none.
    SafeLog,
    /// `u**(b - k)`, or 0 where that is infinite. The operands are `u`, `b` and `u**(b - k + 1)`.
    PowerBelow(u32),
    /// `1/cosh**2`, without overflow.
    Sech2,
    /// This derivative of the digamma function.
    Polygamma(u32),
    /// The value of its operand, as a constant.
    Frozen,
    /// The value of the first operand, with the derivatives of the second.
    Modelled,
    /// Its operand, whose derivatives get a step of their own.
    Stage,
    /// A stage whose derivatives are zero where the second operand is, even if the first one's are NaN.
    Gate,
    /// The function of the first operand over the second, which is passive. It only serves as a model.
    Rescaled(Intrinsic),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Entry {
    op: Op,
    ty: Type,
    operands: Vec<Node>,
    active: bool,
}

#[derive(Default)]
pub struct Graph {
    entries: IndexSet<Entry>,
    /// The user's names for intrinsics.
    spellings: HashMap<Node, Name>,
    /// The nodes of the operands of active operations, by their place in the expression.
    parts: HashMap<*const Expr, Node>,
    /// Each `max` or `min`, with the position of an operand that may be NaN.
    undefined: HashSet<(Node, usize)>,
}

impl Graph {
    pub fn op(&self, node: Node) -> &Op {
        &self.entries[node.0].op
    }

    pub fn ty(&self, node: Node) -> Type {
        self.entries[node.0].ty
    }

    pub fn operands(&self, node: Node) -> &[Node] {
        &self.entries[node.0].operands
    }

    /// Whether the value depends smoothly on an input.
    pub fn is_active(&self, node: Node) -> bool {
        self.entries[node.0].active
    }

    /// Adds an expression as it stands, so that it prints and rounds as the user's does.
    pub fn add_expr(&mut self, expr: &Expr, site: Site) -> Node {
        let is_varied = &|place: &Place| site.specialisation.is_varied(site.stmt, place.symbol);
        let parts: Vec<&Expr> = match &expr.kind {
            _ if !expr.ty.is_floating() => Vec::new(),
            ExprKind::Ref(place) if is_varied(place) => return self.add(Op::Input(place.clone()), expr.ty, &[]),
            ExprKind::Unary(_, operand) | ExprKind::Paren(operand) => vec![operand],
            ExprKind::Binary(_, left, right) => vec![left, right],
            // The user's active calls have statements of their own, so this one stems from a rule.
            ExprKind::Call(call) if depends(expr, is_varied) => {
                let [Arg::Value(Expr { kind: ExprKind::Integer(order), .. }), Arg::Value(argument)] = &call.args[..]
                else {
                    unreachable!("only polygamma is called from an active expression")
                };
                let argument = self.add_expr(argument, site);
                return self.add(Op::Polygamma(*order as u32), expr.ty, &[argument]);
            }
            ExprKind::Intrinsic(call) if call.function == Intrinsic::Change && !depends(expr, is_varied) => {
                return self.number(0.0, expr.ty);
            }
            ExprKind::Intrinsic(call) if has_rule(call.function) && depends(expr, is_varied) => {
                call.args.iter().collect()
            }
            _ => Vec::new(),
        };
        let mark = self.entries.len();
        let operands: Vec<Node> = parts.iter().map(|part| self.add_expr(part, site)).collect();
        if !operands.iter().any(|&operand| self.is_active(operand)) {
            self.entries.truncate(mark);
            return self.passive(expr.clone());
        }
        self.parts.extend(parts.iter().map(|&part| std::ptr::from_ref(part)).zip(operands.iter().copied()));
        let op = match &expr.kind {
            ExprKind::Unary(UnaryOp::Neg, _) => Op::Scale(algebra::MINUS_ONE),
            ExprKind::Binary(op, ..) => Op::Binary(*op),
            ExprKind::Intrinsic(call) => Op::Function(call.function),
            _ => Op::Paren,
        };
        let node = self.add(op, expr.ty, &operands);
        if let ExprKind::Intrinsic(call) = &expr.kind {
            self.spellings.extend(call.spelling.clone().map(|name| (node, name)));
        }
        self.in_range(node, expr, site)
    }

    pub fn passive(&mut self, expr: Expr) -> Node {
        let (ty, serial) = (expr.ty, if is_repeatable(&expr) { 0 } else { self.entries.len() + 1 });
        self.add(Op::Passive(expr, serial), ty, &[])
    }

    /// A node as given, with nothing folded.
    pub fn add(&mut self, op: Op, ty: Type, operands: &[Node]) -> Node {
        let carriers = match op {
            Op::Function(Intrinsic::Aint | Intrinsic::Anint) | Op::Frozen => &[],
            Op::Function(Intrinsic::Sign) | Op::Gate => &operands[..1],
            _ => operands,
        };
        let active = matches!(op, Op::Input(_)) || (ty.is_floating() && carriers.iter().any(|&n| self.is_active(n)));
        Node(self.entries.insert_full(Entry { op, ty, operands: operands.to_vec(), active }).0)
    }

    pub fn without_parentheses(&self, mut node: Node) -> Node {
        while *self.op(node) == Op::Paren {
            node = self.operands(node)[0];
        }
        node
    }

    /// The node that computes the value of this one.
    fn shown(&self, mut node: Node) -> Node {
        while matches!(self.op(node), Op::Frozen | Op::Modelled | Op::Stage | Op::Gate) {
            node = self.operands(node)[0];
        }
        node
    }

    /// Whether the derivatives of the node must have a step of their own.
    pub fn is_stage(&self, node: Node) -> bool {
        matches!(self.op(node), Op::Stage | Op::Gate) && self.is_active(node)
    }

    /// The nodes that the roots are made of, operands first. The search ends at each `stop`.
    pub fn below(&self, roots: &[Node], stop: &dyn Fn(Node) -> bool) -> Vec<Node> {
        let mut found = std::collections::BTreeSet::new();
        let mut pending = roots.to_vec();
        while let Some(node) = pending.pop() {
            if found.insert(node) && !stop(node) {
                pending.extend(self.operands(node));
            }
        }
        found.into_iter().collect()
    }

    /// The expression of a leaf that reads variables.
    pub fn leaf(&self, node: Node) -> Option<Expr> {
        match self.op(node) {
            Op::Input(place) => Some(Expr { ty: self.ty(node), kind: ExprKind::Ref(place.clone()) }),
            Op::Passive(expr, _) => Some(expr.clone()),
            _ => None,
        }
    }
}

fn depends(expr: &Expr, is_varied: &dyn Fn(&Place) -> bool) -> bool {
    let mut found = false;
    smooth_reads(expr, &mut |place| found |= is_varied(place));
    found
}
