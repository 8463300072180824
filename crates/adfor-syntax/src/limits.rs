//! Sizes past which input is refused, so that no later pass runs out of stack or memory.

/// Bytes in one file.
pub const MAX_FILE_BYTES: usize = 256 << 20;
/// Significant characters in one statement, however many lines it has.
pub const MAX_STATEMENT_LENGTH: usize = 1_000_000;
/// Parentheses and brackets within one another.
pub const MAX_NESTING: usize = 500;
/// Levels of an expression tree. Each operator of a chain such as `a + b + c` adds one.
pub const MAX_EXPRESSION_DEPTH: usize = 5_000;
/// INTERFACE bodies and contained procedures within one another.
pub const MAX_UNIT_NESTING: usize = 64;
/// INCLUDE files within one another.
pub const MAX_INCLUDE_DEPTH: usize = 64;
/// Bytes that INCLUDE lines bring into one file, each inclusion counted.
pub const MAX_INCLUDED_BYTES: usize = 64 << 20;
/// INCLUDE lines followed for one file.
pub const MAX_INCLUSIONS: usize = 100_000;
/// Errors reported for one program unit.
pub const MAX_ERRORS: usize = 100;
