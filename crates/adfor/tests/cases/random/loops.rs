//! DO loops of every kind.

use super::dice::Feature;
use super::storage::{Home, Integer};
use super::term::{STANDARD, Term};
use super::unit::Unit;

impl Unit<'_> {
    /// Keeps the counter from 1 to 4 inside the loop. The body may change the variables that stand in it.
    pub fn loop_control(&self) -> String {
        let [m, n] = [(); 2].map(|()| self.integer_variable());
        match self.dice.between(1, 10) {
            1 | 2 => format!("1, {n}"),
            3 => format!("{m}, 3"),
            4 => format!("{m}+1, {n}"),
            5 => format!("{n}, 1, -1"),
            6 => format!("1, 4, {n}"),
            7 => format!("4, {m}, -{n}"),
            8 => self.dice.pick(["4, 1, -1", "1, 4, 2", "4, 1, -2", "3, 2"]).into(),
            _ => format!("1, {}", self.dice.between(2, 4)),
        }
    }

    pub fn allow_counter(&mut self, name: &str) {
        self.integers.push(Integer { name: name.into(), home: Home::Local, writable: false });
    }

    /// `set_up` brings the loop's own variables into scope.
    pub fn do_loop(&mut self, control: &str, set_up: impl FnOnce(&mut Self)) {
        let last = self.dice.chance(60).then(|| self.new_label());
        let after = self.dice.uses(Feature::Jumps, 50).then(|| self.new_label());
        self.latest = None;
        self.line(last.map_or(format!("do {control}"), |label| format!("do {label} {control}")));
        self.nested(3, |unit| {
            unit.in_loop = true;
            unit.exits.extend(after);
            unit.exits.extend(last.filter(|_| unit.dice.has(Feature::Jumps)));
            set_up(unit);
            unit.assignment();
            unit.statements(0, 3);
        });
        match last {
            Some(label) => self.labelled(label, "continue"),
            None => self.line("end do"),
        }
        if let Some(label) = after {
            self.assignment();
            self.labelled(label, "continue");
        }
    }

    pub fn counted_loop(&mut self) {
        let counter = self.own("i");
        self.do_loop(&format!("{counter} = {}", self.loop_control()), |unit| unit.allow_counter(&counter));
        if self.dice.chance(30) {
            self.line(format!("{} = 1 + mod({counter} + 4, 4)", self.integer_target()));
        }
    }

    /// The start or the step is active, and the range ends halfway between two steps.
    pub fn real_loop(&mut self) {
        let variable = self.own("r");
        let control = if self.dice.chance(50) {
            let start = self.leaf().fit((0.5, 1.0)).text;
            format!("{start}, {start} + 0.625d0, 0.25d0")
        } else {
            format!("1.875d0, 1.125d0, -({})", self.leaf().fit((0.28125, 0.34375)).text)
        };
        self.do_loop(&format!("{variable} = {control}"), |unit| {
            unit.allow_reading(&variable);
            unit.latest = Some(variable.clone());
        });
        if self.dice.chance(50) {
            self.update(self.target(), Term::standard(variable));
        }
    }

    pub fn while_loop(&mut self) {
        let (counter, level) = (self.own("n"), self.own("r"));
        if self.dice.chance(40) {
            // Each pass adds about a third, so the third pass is the last.
            self.line(format!("{level} = 0.5d0"));
            return self.do_loop(&format!("while ({level} .lt. 1.375d0)"), |unit| {
                unit.line(format!("{level} = {level} + {}", unit.leaf().fit((0.3125, 0.40625)).text));
                unit.allow_reading(&level);
                unit.latest = Some(level.clone());
            });
        }
        self.line(format!("{counter} = 0"));
        self.latest = None;
        let control = format!("while ({counter} .lt. 1 .or. {counter} .lt. 4 .and. ({}))", self.condition());
        self.do_loop(&control, |unit| {
            unit.line(format!("{counter} = {counter} + 1"));
            unit.allow_counter(&counter);
        });
    }

    /// Two loops that end on one assignment.
    pub fn shared_terminal(&mut self) {
        let (label, outer, inner) = (self.new_label(), self.own("i"), self.own("j"));
        self.line(format!("do {label} {outer} = {}", self.loop_control()));
        self.nested(2, |unit| {
            unit.in_loop = false;
            unit.allow_counter(&outer);
            unit.assignment();
            unit.line(format!("do {label} {inner} = {}", unit.loop_control()));
            unit.nested(3, |unit| {
                unit.allow_counter(&inner);
                unit.line(format!("if ({}) go to {label}", unit.condition()));
                unit.statements(1, 1);
                let target = unit.target();
                let value = unit.combine(Term::standard(target.clone()), unit.term(1)).fit(STANDARD);
                unit.labelled(label, &format!("{target} = {}", value.text));
            });
        });
    }

    /// A map, a sum or both, through a temporary. Now and then the iterations only look independent.
    pub fn independent_loop(&mut self) {
        let (counter, temporary, sum) = (self.own("i"), self.own("t"), self.own("s"));
        let (maps, sums) = self.dice.pick([(true, false), (false, true), (true, true)]);
        let output = self.dice.pick(self.arrays().filter(|array| array.writable)).clone();
        let reads_output = self.dice.chance(30);
        let visible = self.reals.clone();
        let is_other = |storage: &String| *storage != output.storage;
        if !reads_output && visible.iter().any(|real| is_other(&real.storage)) {
            self.reals.retain(|real| is_other(&real.storage));
        }
        if sums {
            self.line(format!("{sum} = 0"));
        }
        self.latest = None;
        self.line(format!("do {counter} = {}", self.dice.pick(["1, 4", "1, 4", "4, 1, -1", "2, 4"])));
        self.nested(4, |unit| {
            unit.allow_counter(&counter);
            let cell = Term::standard(unit.element(unit.dice.pick(&unit.reals), &counter));
            unit.line(format!("{temporary} = {}", unit.combine(cell, unit.term(1)).fit(STANDARD).text));
            if unit.dice.chance(30) {
                unit.line(format!("if ({}) {temporary} = {}", unit.condition(), unit.leaf().text));
            }
            let result = |unit: &Self| unit.combine(Term::standard(temporary.clone()), unit.term(1)).fit(STANDARD).text;
            if maps {
                unit.line(format!("{} = {}", unit.element(&output, &counter), result(unit)));
            }
            if sums {
                unit.line(format!("{sum} = {sum} + {}", result(unit)));
            }
        });
        self.line("end do");
        self.reals = visible;
        if sums {
            self.update(self.target(), Term::new(sum, (1.5, 8.0)));
        } else if self.dice.chance(30) {
            self.update(self.target(), Term::standard(temporary));
        }
    }
}
