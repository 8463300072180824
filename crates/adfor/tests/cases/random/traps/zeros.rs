//! Work that is skipped when a factor is exactly zero, and that would change no value then.

use crate::random::dice::Trap;
use crate::random::term::Term;
use crate::random::unit::Unit;

/// Each adds `a*v`, or less, to `y`.
const ROUTINES: [&str; 3] = ["addmul", "submul", "column"];

impl Unit<'_> {
    /// `dz` is active, and zero at the case's point. Only the top sets it.
    pub fn share_zero(&mut self) {
        self.declare_once("common /nought/ dz");
        self.has_zero = true;
    }

    pub fn skip_for_zero(&mut self) {
        let factor = match self.dice.between(1, 4) {
            1 => "dz".into(),
            2 => format!("dz*{}", self.leaf().text),
            3 => format!("-dz/{}", self.leaf().text),
            _ => format!("dz + 0.25d0*mod({}, 2)", self.subscript()),
        };
        self.line(format!("ad = {factor}"));
        self.declare_once("dimension acc(4), vec(4)");
        self.fill("acc");
        match self.dice.between(1, 8) {
            1..=3 => {
                self.fill("vec");
                self.line(format!("call {}(4, ad, vec, acc)", self.dice.pick(ROUTINES)));
            }
            4 | 5 => self.skip_in_loop(),
            _ => self.skip_loop(),
        }
        let sum = format!("(acc({}) + acc({}))", self.subscript(), self.subscript());
        self.update(self.target(), Term::new(sum, (0.0, 5.0)));
    }

    fn add_multiple(&self, factor: &str) -> String {
        let (cell, sign) = (self.cell().text, self.dice.pick(["+", "-"]));
        self.dice
            .pick([format!("acc(i) = acc(i) {sign} {factor}*{cell}"), format!("acc(i) = {cell}*{factor} + acc(i)")])
    }

    fn test_for_zero(&self, factor: &str, relation: &str) -> String {
        let zero = self.dice.pick(["0", "0d0", "0.0"]);
        let order = if relation == ".eq." { ".le." } else { ".gt." };
        let least = if self.dice.sets(Trap::IntrinsicNames) { "1d-300" } else { "tiny(1d0)" };
        self.dice.pick([
            format!("{factor} {relation} {zero}"),
            format!("{zero} {relation} {factor}"),
            format!("abs({factor}) {order} {}", self.dice.pick([zero, least, "1d-30"])),
            format!("{factor}**2 {order} {zero}"),
        ])
    }

    /// Each pass has a factor of its own.
    fn skip_in_loop(&mut self) {
        self.four_times(&[format!("vec(i) = {}", self.dice.pick(["ad", "ad/i", "ad*mod(i, 2)"]))]);
        let work = self.add_multiple("vec(i)");
        if self.dice.chance(50) {
            self.four_times(&[format!("if ({}) cycle", self.test_for_zero("vec(i)", ".eq.")), work]);
        } else {
            self.four_times(&[format!("if ({}) {work}", self.test_for_zero("vec(i)", ".ne."))]);
        }
    }

    fn skip_loop(&mut self) {
        let work = [self.add_multiple("ad")];
        if self.dice.chance(40) {
            self.line(format!("if ({}) then", self.test_for_zero("ad", ".ne.")));
            self.nested(1, |unit| unit.four_times(&work));
            return self.line("end if");
        }
        let [start, end] = [(); 2].map(|()| self.new_label());
        if self.dice.chance(70) {
            self.line(format!("if ({}) go to {end}", self.test_for_zero("ad", ".eq.")));
        } else {
            self.line(format!("if (ad) {start}, {end}, {start}"));
            self.labelled(start, "continue");
        }
        self.four_times(&work);
        self.labelled(end, "continue");
    }
}
