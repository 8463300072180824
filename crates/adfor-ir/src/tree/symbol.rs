//! The variables, constants and dummy procedures of a routine.

pub use adfor_syntax::ast::Intent;

use crate::{Expr, Implied, Name, Span, Type};

/// A symbol of one routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names need not be unique: the printer renames a symbol whose name is needed for a procedure
/// or an intrinsic, or is taken by an earlier symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: Name,
    pub ty: Type,
    /// For CHARACTER.
    pub length: Option<Length>,
    /// Empty for a scalar.
    pub dims: Vec<Dim>,
    /// ALLOCATE sets its bounds, so `dims` gives its rank alone.
    pub is_allocatable: bool,
    /// Some ALLOCATE gives it bounds that the default integers may not hold.
    pub is_allocated_long: bool,
    pub role: Role,
    /// The default of a component, or the value that a saved structure starts with. It names no symbol.
    pub initial_value: Option<Box<Expr>>,
    pub attributes: Attributes,
    /// Named in a SAVE statement, covered by a bare one, or initialised; never a COMMON member.
    pub saved: bool,
    /// Each OpenMP thread has its own. That counts only if it is saved, or in COMMON.
    pub threadprivate: bool,
    /// Made by a pass, not by the user.
    pub generated: bool,
    pub purpose: Purpose,
    pub span: Span,
}

/// Where the bounds of a symbol come from, in the words of the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    /// The declaration gives them all.
    Explicit,
    /// The last upper bound is `*`.
    AssumedSize,
    /// ALLOCATE sets them.
    Deferred,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    pub intent: Option<Intent>,
    /// Once a job is prepared, that a pointer may reach it.
    pub target: bool,
    pub pointer: bool,
    /// CLASS.
    pub polymorphic: bool,
    pub volatile: bool,
    pub optional: bool,
    /// The user may leave it out of a call of the top, whose routine then gets a stand-in.
    pub is_optional_outside: bool,
    /// The source declares it VALUE. The routine works on a copy.
    pub is_value: bool,
    /// The rank that the user's caller sees, if the shape is assumed; otherwise 0.
    pub assumed_rank: u8,
    pub implied: Option<Implied>,
    /// A dummy procedure that is called with a [convention of its own](crate::Linkage::has_own_convention).
    pub has_own_convention: bool,
}

/// What the mode that made a variable tells the passes after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Ordinary,
    /// A Taylor series that a loop over the degrees fills and convolves, or a strip of coefficients that is set just
    /// before that loop. No other code reads it.
    TaylorHistory,
    /// The real values on the tape.
    Tape,
    /// Their derivatives.
    TapeTangent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// A local variable or a member of COMMON.
    Variable,
    Argument,
    /// A dummy procedure; `typed` if it is declared or used as a function.
    Procedure {
        typed: bool,
    },
    Result,
    /// A variable of this module, under the symbol's name there.
    Imported(Name),
    Component(Box<crate::Component>),
    /// Stands for a component that the command line names. Its bounds are those of that designator.
    Path(Box<Expr>),
    /// A PARAMETER.
    Constant(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Length {
    Assumed,
    /// ALLOCATE or assignment sets it.
    Deferred,
    Given(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dim {
    /// `None` is 1.
    pub lower: Option<Expr>,
    /// `None` is `*`.
    pub upper: Option<Expr>,
    /// An upper bound of 1 is known to be meant. Otherwise, in the last dimension, it may stand for any extent.
    pub is_exact: bool,
}

impl Symbol {
    pub fn is_array(&self) -> bool {
        !self.dims.is_empty()
    }

    pub fn shape(&self) -> Shape {
        match self.own_dims().last() {
            None => Shape::Scalar,
            Some(_) if self.is_deferred() => Shape::Deferred,
            Some(Dim { upper: None, .. }) => Shape::AssumedSize,
            Some(_) => Shape::Explicit,
        }
    }

    /// Whether the symbol names storage, not a constant or a procedure.
    pub fn is_storage(&self) -> bool {
        !matches!(self.role, Role::Constant(_) | Role::Procedure { .. })
    }

    /// Whether it is a local variable or a member of COMMON, whose storage its declaration provides.
    pub fn is_plain_variable(&self) -> bool {
        self.role == Role::Variable && !self.is_allocatable && !self.is_indirect()
    }

    /// Whether it is allocatable or a pointer.
    pub fn is_deferred(&self) -> bool {
        self.is_allocatable || self.attributes.pointer
    }

    /// Whether [storage statements](crate::StorageStmt) may act on it, or a pointer may reach it.
    pub fn is_indirect(&self) -> bool {
        let Attributes { pointer, target, .. } = self.attributes;
        self.is_storage()
            && (pointer
                || target
                || self.ty.is_derived()
                || self.is_component()
                || (self.is_allocatable && (self.dims.is_empty() || self.length == Some(Length::Deferred))))
    }

    /// Whether it is an allocatable array of an intrinsic type, whose elements have a fixed size.
    pub fn is_allocatable_array(&self) -> bool {
        self.is_allocatable
            && !self.own_dims().is_empty()
            && !self.ty.is_derived()
            && self.length != Some(Length::Deferred)
    }

    /// Whether it is such an array, and has one name.
    pub fn is_plain_allocatable(&self) -> bool {
        self.is_allocatable && !self.is_indirect()
    }

    /// Whether its subscripts may need more than a default integer.
    pub fn has_long_bounds(&self) -> bool {
        let mut bounds = self.dims.iter().flat_map(|dim| dim.lower.iter().chain(&dim.upper));
        self.is_allocated_long || bounds.any(|bound| bound.ty.is_long_integer())
    }

    /// Makes it allocatable, with the rank that it has, and returns the bounds that it had.
    pub fn defer_shape(&mut self) -> Vec<Dim> {
        (self.is_allocatable, self.is_allocated_long) = (true, self.has_long_bounds());
        let open = vec![Dim::ASSUMED; self.dims.len()];
        std::mem::replace(&mut self.dims, open)
    }
}
