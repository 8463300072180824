//! Assignments to reals, integers and whole arrays.

use super::dice::Feature;
use super::storage::{Home, Real, Stride};
use super::term::{STANDARD, Term};
use super::unit::Unit;

impl Unit<'_> {
    /// A variable that outlives the call is the more likely.
    pub fn writable(&self) -> &Real {
        let [first, second] = [(); 2].map(|()| self.dice.pick(self.reals.iter().filter(|real| real.writable)));
        if first.home == Home::Argument { first } else { second }
    }

    pub fn target(&self) -> String {
        self.element(self.writable(), &self.subscript())
    }

    pub fn assignment(&mut self) {
        let value = self.term(self.dice.between(1, 2));
        self.update(self.target(), value);
    }

    /// Stores the value, most often joined with what the target held, so that earlier statements still matter.
    pub fn update(&mut self, target: String, value: Term) {
        let joined = if self.dice.chance(70) { self.combine(Term::standard(target.clone()), value) } else { value };
        self.line(format!("{target} = {}", joined.fit(STANDARD).text));
        self.latest = Some(target);
    }

    pub fn passive_store(&mut self) {
        let guard = if self.dice.chance(50) { format!("if ({}) ", self.condition()) } else { String::new() };
        let value = self.dice.pick([self.constant().text, format!("0.5*({})", self.subscript()), "1".into()]);
        self.line(format!("{guard}{} = {value}", self.target()));
    }

    pub fn guarded_copy(&mut self) {
        let target = self.target();
        if self.has_gates && self.dice.chance(50) {
            self.line(format!("{target} = ga"));
            self.line(format!("if (gb {} {target}) {target} = gb", self.dice.pick([".lt.", ".gt."])));
        } else {
            self.line(format!("if ({}) {target} = {}", self.condition(), self.leaf().text));
        }
        self.latest = Some(target);
    }

    pub fn swap(&mut self) {
        let (first, second) = (self.target(), self.target());
        self.line(format!("held = {first}"));
        self.line(format!("{first} = {second}"));
        self.line(format!("{second} = held"));
    }

    pub fn integer_target(&self) -> String {
        self.dice.pick(self.integers.iter().filter(|integer| integer.writable)).name.clone()
    }

    pub fn set_integer(&mut self) {
        self.line(format!("{} = {}", self.integer_target(), self.integer_value()));
    }

    /// The sections on the two sides may overlap, and a scalar operand may be an element of the target.
    pub fn array_assignment(&mut self) {
        // Where arguments overlap unseen, the result would depend on the order in which a compiler takes the elements.
        let is_safe = |real: &&Real| real.writable && (real.home == Home::Local || !self.dice.has(Feature::Aliasing));
        let target = self.dice.pick(self.arrays().filter(is_safe));
        let section = |array| Term::standard(self.section(array, Stride::Any));
        let any_section = || section(self.dice.pick(self.arrays()));
        let value = match self.dice.between(1, 6) {
            1 => self.leaf(),
            2 => any_section(),
            3 => self.combine(section(target), self.leaf()),
            4 => self.intrinsic(&any_section),
            _ => self.combine(section(target), any_section()),
        };
        self.line(format!("{} = {}", self.section(target, Stride::Any), value.fit(STANDARD).text));
    }
}
