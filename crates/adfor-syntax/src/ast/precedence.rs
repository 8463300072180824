//! How tightly operators bind, for the parser and the printer.

use crate::ast::BinaryOp;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Equivalence,
    Or,
    And,
    Not,
    Relation,
    Concat,
    /// Signs too: `a*-b` is not Fortran.
    Sum,
    Product,
    Power,
    Primary,
}

impl BinaryOp {
    pub fn precedence(self) -> Precedence {
        use BinaryOp::*;
        match self {
            Eqv | Neqv => Precedence::Equivalence,
            Or => Precedence::Or,
            And => Precedence::And,
            Eq | Ne | Lt | Le | Gt | Ge => Precedence::Relation,
            Concat => Precedence::Concat,
            Add | Sub => Precedence::Sum,
            Mul | Div => Precedence::Product,
            Pow => Precedence::Power,
        }
    }

    /// The loosest left and right operands that need no parentheses.
    pub fn loosest_operands(self) -> (Precedence, Precedence) {
        use Precedence::*;
        match self.precedence() {
            Equivalence => (Equivalence, Or),
            Or => (Or, And),
            And | Not => (And, Not),
            Relation => (Concat, Concat),
            Concat => (Concat, Sum),
            Sum => (Sum, Product),
            Product => (Product, Power),
            Power | Primary => (Primary, Power),
        }
    }
}
