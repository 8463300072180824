//! Statements: a tree of blocks, with labels and jumps where the user has them.

pub use adfor_syntax::ast::IoOperation;

use super::stmt_id::{Identity, StmtId};
use crate::{Call, Construct, Expr, ListItem, LoopControl, Name, Place, Signature, Span, SymbolId};

pub type Block = Vec<Stmt>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The source statement that this one is, or is made from.
    pub span: Span,
    identity: Identity,
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, span, identity: Identity::fresh() }
    }

    pub fn id(&self) -> StmtId {
        self.identity.0
    }

    #[must_use]
    pub fn at(self, span: Span) -> Stmt {
        Stmt { span, ..self }
    }
}

/// CONTINUE lowers to its label alone, EXIT and CYCLE to jumps, and SELECT CASE to an IF chain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StmtKind {
    /// A comment that adfor writes. The user's are in [`Routine::body_comments`](crate::Routine::body_comments).
    Comment(String),
    /// An OpenMP line, from its `$` on, of a routine that has an [`openmp_fault`](crate::Routine::openmp_fault).
    Directive(String),
    OpenMp(Box<Construct>),
    /// Marks the point before the next statement, so that code inserted after it runs on a jump
    /// too. The label that ends a DO loop stands inside the innermost body that it ends.
    Label(Label),
    Assign {
        target: Place,
        value: Expr,
    },
    /// A subroutine call or, after normalisation, `result = function(args)` where the result is a
    /// local scalar of the function's own type that the call does not otherwise touch.
    Call {
        call: Call,
        result: Option<SymbolId>,
    },
    If {
        arms: Vec<Arm>,
        otherwise: Block,
    },
    Do(Box<DoLoop>),
    /// DO WHILE. An endless DO has the condition `.true.`.
    While {
        condition: Expr,
        body: Block,
    },
    Goto(Label),
    ComputedGoto {
        targets: Vec<Label>,
        index: Expr,
    },
    /// The targets for a negative, zero and positive value.
    ArithmeticIf {
        value: Expr,
        targets: [Label; 3],
    },
    AssignLabel {
        label: Label,
        variable: SymbolId,
    },
    /// `targets` is always filled in: with no list in the source, every executable label that is
    /// assigned to the variable.
    AssignedGoto {
        variable: SymbolId,
        targets: Vec<Label>,
    },
    /// With the number of an alternate return.
    Return(Option<Expr>),
    Stop(Option<Expr>),
    Pause(Option<Expr>),
    Io(Box<Io>),
    /// The text runs from the opening to the closing parenthesis.
    Format {
        label: Label,
        text: Box<[u8]>,
    },
    Entry(Box<Signature>),
    /// The subscripts of each place are its bounds.
    Allocate(Vec<Place>),
    Deallocate(Vec<SymbolId>),
    Storage(Box<crate::StorageStmt>),
    /// Puts scalar values on the tape, where room for them has been reserved.
    Push(Vec<Expr>),
    /// Takes back the values of one `Push`, in the same order.
    Pop(Vec<Place>),
}

/// One IF or ELSE IF branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    pub condition: Expr,
    pub body: Block,
    /// The position of an ELSE IF in the source; otherwise none.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DoLoop {
    pub control: LoopControl,
    pub body: Block,
    /// No iteration touches what another writes, so the printer tells the vectoriser.
    pub independent: bool,
    pub counts: Counts,
}

/// What a loop runs through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Counts {
    Iterations,
    Directions,
    /// The iterations of a strip of Taylor code. What may go unused may also be infinite.
    Strip {
        may_go_unused: bool,
    },

    /// The lanes of one vector. A compiler must not unroll it, or it would not see the vector.
    Lanes,
    /// The terms of a sum over lower degrees. They are few and have just been stored, so vectors would only stall.
    Terms,
    /// The degrees of Taylor series. If the series may go unused, they may also be infinite.
    Degrees {
        may_go_unused: bool,
    },
}

impl Counts {
    pub fn may_go_unused(self) -> bool {
        matches!(self, Counts::Strip { may_go_unused: true } | Counts::Degrees { may_go_unused: true })
    }
}

impl DoLoop {
    pub fn new(control: LoopControl, body: Block) -> DoLoop {
        DoLoop { control, body, independent: false, counts: Counts::Iterations }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Io {
    pub operation: IoOperation,
    /// Every specifier under its keyword, the positional ones as `unit`, `fmt` or `nml`.
    pub specifiers: Vec<(Name, IoValue)>,
    pub items: Vec<ListItem>,
}

/// PRINT is a `Write` to the unit `*`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum IoValue {
    Star,
    /// A value that the statement reads.
    In(Expr),
    /// A variable that it sets: IOSTAT, an answer of INQUIRE, the internal file of a WRITE.
    Out(Expr),
    Format(Label),
    /// ERR, END or EOR.
    Jump(Label),
    Namelist(Name),
}
