//! Legal code of the kinds on which a derivative is easily lost, or made NaN.

mod arrays;
mod counters;
mod input;
mod precisions;
mod range;
mod threads;
mod zeros;

use super::dice::Trap;
use super::term::{STANDARD, Term};
use super::unit::Unit;

pub const LIBRARY: &str = include_str!("library.f");

type Statement<U> = fn(&mut U);

impl Unit<'_> {
    /// A statement of one of the program's traps, or an assignment if none can stand here.
    pub fn trap(&mut self) {
        let may_nest = self.depth < 2 && self.affords(8);
        let statements: [(Trap, bool, Statement<Self>); 13] = [
            (Trap::SkippedZeros, self.has_zero, Self::skip_for_zero),
            (Trap::SharedCounters, may_nest, Self::shared_counter_loop),
            (Trap::ExtremeLoops, may_nest, Self::extreme_loop),
            (Trap::TwoPrecisions, true, Self::precisions_by_turns),
            (Trap::NullInput, true, Self::read_with_nulls),
            (Trap::ConstantSections, true, Self::pass_constant_section),
            (Trap::Saturation, true, Self::saturated_term),
            (Trap::Infinities, true, Self::discarded_infinity),
            (Trap::RangeEnds, true, Self::near_range_end),
            (Trap::Reshape, true, Self::reshape),
            (Trap::Maxloc, true, Self::subscript_by_maxloc),
            (Trap::Reruns, may_nest, Self::time_loop),
            (Trap::Threads, self.is_top && self.depth == 0, Self::parallel_region),
        ];
        match self.dice.any(statements.into_iter().filter(|&(trap, fits, _)| fits && self.dice.sets(trap))) {
            Some((_, _, write)) => write(self),
            None => self.assignment(),
        }
    }

    /// Writes `do i = 1, 4` around the statements. They may use `i`, which no other statement in scope does.
    fn four_times(&mut self, statements: &[String]) {
        self.line("do i = 1, 4");
        self.nested(4, |unit| statements.iter().for_each(|statement| unit.line(statement)));
        self.line("end do");
    }

    /// An element that follows `i`.
    fn cell(&self) -> Term {
        Term::standard(self.element(self.dice.pick(self.arrays()), "i"))
    }

    /// Sets four elements of `array` to values in the standard range.
    fn fill(&mut self, array: &str) {
        let value = self.combine(self.cell(), self.leaf()).fit(STANDARD);
        self.four_times(&[format!("{array}(i) = {}", value.text)]);
    }

    /// Lets a REAL result count so little that its rounding is far below the tolerance, and its loss far above.
    fn add_single(&mut self, value: Term) {
        let slight = value.fit((-2.0, 2.0)).over_power_of_two(18);
        self.update(self.target(), self.leaf().plus(slight));
    }
}
