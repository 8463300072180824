//! Checks the invariants that every pass relies on and must keep. A failure is a fault of adfor, not of its input.

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}

mod calls;
mod normal_form;
mod routine;

pub use calls::verify_calls;
pub use normal_form::verify_normal_form;
pub use routine::verify_routine;

/// The first broken invariant.
pub type Verdict = Result<(), String>;

pub fn verify(program: &crate::Program) -> Verdict {
    program.routines.iter().try_for_each(verify_routine)
}
