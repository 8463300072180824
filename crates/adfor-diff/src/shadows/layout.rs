//! The leading dimension of shadows, and the loop over it.

use std::cell::RefCell;
use std::collections::HashMap;

use adfor_analysis::Class;
use adfor_ir::{Block, Diagnostic, Expr, Name, Role, Span, Stmt, StmtKind, Symbol, SymbolId, Type};

use crate::draft::Draft;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// One direction, which needs no index.
    One,
    Fixed(u32),
    UpTo(u32),
}

impl Width {
    pub fn most(self) -> u32 {
        match self {
            Width::One => 1,
            Width::Fixed(count) | Width::UpTo(count) => count,
        }
    }
}

/// What the routines of one derivative agree on.
pub struct Layout {
    /// Starts the names of its routines and COMMON blocks.
    pub stem: Name,
    /// A variable has one object for each of these.
    pub prefixes: Vec<&'static str>,
    pub width: Width,
    pub(super) blocks: RefCell<HashMap<(Class, usize), Name>>,
    /// Whether each piece of COMMON was first shadowed as COMPLEX.
    pub(super) complex_blocks: RefCell<HashMap<Class, bool>>,
    pub diagnostics: RefCell<Vec<Diagnostic>>,
}

impl Layout {
    pub fn new(stem: Name, prefixes: Vec<&'static str>, width: Width) -> Layout {
        let (blocks, complex_blocks, diagnostics) = Default::default();
        Layout { stem, prefixes, width, blocks, complex_blocks, diagnostics }
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    /// With a leading dimension, the real and imaginary parts of a shadow do not alternate.
    pub fn check_same_category(&self, a: Type, b: Type, name: &str, span: Span) {
        if self.width != Width::One && a.is_floating() && b.is_floating() && a.is_complex() != b.is_complex() {
            let cause = format!("the storage of `{name}` is active, and is used both as COMPLEX and as REAL");
            let remedy = "use `--width 1`, where a derivative is laid out as its variable is, or use one type";
            self.report(Diagnostic::error("complex-as-real", span, cause, remedy));
        }
    }

    /// `g$pmax$`.
    pub fn room(&self, draft: &mut Draft) -> Expr {
        let role = Role::Constant(Expr::int(self.width.most().into()));
        let constant = draft.named("g$pmax$", |name| Symbol::local(name, Type::INTEGER).with_role(role));
        draft.routine.read(constant)
    }

    /// The argument `g$p$`.
    pub fn directions_argument(&self, draft: &mut Draft) -> SymbolId {
        draft.named("g$p$", |name| Symbol::local(name, Type::INTEGER).with_role(Role::Argument))
    }

    /// The number of directions.
    pub fn directions(&self, draft: &mut Draft) -> Expr {
        if !matches!(self.width, Width::UpTo(_)) {
            return self.room(draft);
        }
        let argument = self.directions_argument(draft);
        draft.routine.read(argument)
    }

    /// The subscript that [`Layout::for_each_direction`] counts, if there is one.
    pub fn direction(&self, draft: &mut Draft) -> Option<Expr> {
        let counter = (self.width != Width::One).then(|| draft.integer("g$i$"))?;
        Some(draft.routine.read(counter))
    }

    pub fn for_each_direction(&self, draft: &mut Draft, body: Block) -> Block {
        if self.width == Width::One || body.is_empty() {
            return body;
        }
        let mut stmt = Stmt::count(draft.integer("g$i$"), Expr::int(1), self.directions(draft), body);
        if let StmtKind::Do(do_loop) = &mut stmt.kind {
            // One direction never touches another.
            do_loop.independent = true;
        }
        vec![stmt]
    }
}
