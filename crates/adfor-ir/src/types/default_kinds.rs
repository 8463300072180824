//! The sizes that the compiler's options give to the types that are declared without one.

use std::cell::Cell;

use crate::{Category, Kind, Type};

/// What gfortran's options `-fdefault-real-8`, `-fdefault-double-8` and `-fdefault-integer-8` choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DefaultKinds {
    integer: u8,
    real: u8,
    double: u8,
}

/// A type whose size those options change. LOGICAL follows INTEGER, and COMPLEX the reals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DefaultType {
    Real,
    Double,
    Integer,
}

thread_local! {
    // One choice holds for a whole job, and for the types that passes make as much as for the user's.
    static ASSUMED: Cell<DefaultKinds> = const { Cell::new(DefaultKinds::STANDARD) };
}

impl DefaultType {
    pub const ALL: [DefaultType; 3] = [DefaultType::Real, DefaultType::Double, DefaultType::Integer];

    pub fn ty(self) -> Type {
        match self {
            DefaultType::Real => Type::REAL,
            DefaultType::Double => Type::DOUBLE,
            DefaultType::Integer => Type::INTEGER,
        }
    }
}

impl DefaultKinds {
    pub const STANDARD: DefaultKinds = DefaultKinds { integer: 4, real: 4, double: 8 };

    /// `-fdefault-real-8`, which also doubles DOUBLE PRECISION.
    #[must_use]
    pub fn with_real_8(self) -> DefaultKinds {
        DefaultKinds { real: 8, double: 16, ..self }
    }

    /// `-fdefault-double-8`, which undoes that doubling.
    #[must_use]
    pub fn with_double_8(self) -> DefaultKinds {
        DefaultKinds { double: 8, ..self }
    }

    /// `-fdefault-integer-8`.
    #[must_use]
    pub fn with_integer_8(self) -> DefaultKinds {
        DefaultKinds { integer: 8, ..self }
    }

    /// Those by which this thread measures types.
    pub fn assumed() -> DefaultKinds {
        ASSUMED.get()
    }

    pub fn assume(self) {
        ASSUMED.set(self);
    }

    /// What `work` would find under these kinds.
    pub fn supposing<T>(self, work: impl FnOnce() -> T) -> T {
        let assumed = ASSUMED.replace(self);
        let result = work();
        ASSUMED.set(assumed);
        result
    }

    /// All that the options can choose, other than these.
    pub fn alternatives(self) -> impl Iterator<Item = DefaultKinds> {
        let wide = Self::STANDARD.with_real_8();
        let reals = [Self::STANDARD, wide.with_double_8(), wide];
        reals.into_iter().chain(reals.map(Self::with_integer_8)).filter(move |&other| other != self)
    }

    pub fn number(self, of: DefaultType) -> u8 {
        match of {
            DefaultType::Real => self.real,
            DefaultType::Double => self.double,
            DefaultType::Integer => self.integer,
        }
    }
}

impl Type {
    /// The type with the size that it has under no option, as in a library that is compiled already.
    #[must_use]
    pub fn with_standard_size(self) -> Type {
        let standard = DefaultKinds::STANDARD.supposing(|| self.kind.number());
        if standard == self.kind.number() || self.category == Category::Character {
            return self;
        }
        Type::new(self.category, Kind::Numbered(standard))
    }
}
