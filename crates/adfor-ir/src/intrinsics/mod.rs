//! What the intrinsic functions mean, apart from how they are spelt.

mod table;

pub use table::*;

/// An intrinsic function. Specific names map to their generic one, and the type of the calling
/// expression gives the result type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Intrinsic {
    Abs,
    Acos,
    Acosh,
    Aimag,
    Aint,
    Anint,
    Asin,
    Asinh,
    Atan,
    Atan2,
    Atanh,
    BesselJ0,
    BesselJ1,
    /// Order, then argument.
    BesselJn,
    BesselY0,
    BesselY1,
    BesselYn,
    /// Zero, with the derivatives of its argument: `x` is `Given(x) + Change(x)`. Never in the output.
    Change,
    /// `cmplx` or `dcmplx` of two arguments.
    Cmplx,
    Conjg,
    /// One argument converted to the expression's type: `real`, `dble`, `sngl`, `float`, `int`,
    /// `cmplx` of one argument. A KIND argument is folded into that type.
    Convert,
    Cos,
    Cosd,
    Cosh,
    Cotan,
    Dim,
    DotProduct,
    Dprod,
    /// A derivative of a function that the user differentiates. Becomes a call in the output.
    Elementary {
        number: u16,
        order: u16,
    },
    Erf,
    Erfc,
    ErfcScaled,
    Exp,
    Gamma,
    /// The value of its argument, cut off from where it came from. Printed as the argument in parentheses.
    Given,
    Hypot,
    Log,
    Log10,
    LogGamma,
    Matmul,
    /// Two or more arguments. `amax0` and `max1` are a `Convert` of this.
    Max,
    Maxval,
    /// First value, second value, logical condition.
    Merge,
    Min,
    Minval,
    Mod,
    Modulo,
    Nint,
    Norm2,
    Product,
    Sign,
    Sin,
    Sind,
    Sinh,
    Sqrt,
    Sum,
    Tan,
    Tand,
    Tanh,
    Transpose,
    /// Depends on the type or shape of its arguments alone: `epsilon`, `huge`, `size`, `len`.
    Inquiry,
    /// Any other function, known by its name alone: `ichar`, `iand`, `floor`, `fraction`.
    Other,
}
