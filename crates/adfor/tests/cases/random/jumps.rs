//! GO TO in all its forms, and the other ways out of a block.

use super::unit::{Label, Unit};

impl Unit<'_> {
    /// A guarded jump ahead, out of any number of blocks.
    pub fn leave(&mut self) {
        let mut ways = Vec::from_iter(self.exits.iter().map(|label| format!("go to {label}")));
        if self.in_loop {
            ways.extend(["exit".into(), "cycle".into()]);
        }
        ways.extend(self.dice.any(&self.returns).map(|way| way.to_string()));
        match self.dice.any(ways) {
            Some(way) => self.line(format!("if ({}) {way}", self.condition())),
            None => self.assignment(),
        }
    }

    /// Labelled pieces that jump to each other freely, which often makes loops with several entrances. Every jump that
    /// may go back counts down first.
    pub fn tangle(&mut self) {
        let pieces = Vec::from_iter((0..self.dice.between(2, 4)).map(|_| self.new_label()));
        let (end, fuel) = (self.new_label(), self.own("n"));
        self.line(format!("{fuel} = {}", self.dice.between(3, 6)));
        if self.dice.chance(60) {
            self.line(format!("if ({}) go to {}", self.condition(), self.dice.pick(&pieces[1..])));
        }
        self.nested(2, |unit| {
            unit.exits.push(end);
            for (number, &piece) in pieces.iter().enumerate() {
                unit.labelled(piece, "continue");
                let around = unit.exits.len();
                unit.exits.extend(&pieces[number + 1..]);
                unit.assignment();
                unit.statements(0, 1);
                unit.exits.truncate(around);
                if unit.dice.chance(50) {
                    unit.set_integer();
                }
                unit.line(format!("{fuel} = {fuel} - 1"));
                if unit.dice.chance(40) {
                    unit.line(format!("if ({fuel} .gt. 0) go to {}", unit.dice.pick(&pieces)));
                } else {
                    unit.line(format!("if ({fuel} .lt. 0) go to {}", unit.dice.pick(&unit.exits)));
                    unit.jump_among(&pieces);
                }
            }
        });
        self.labelled(end, "continue");
    }

    fn jump_among(&mut self, labels: &[Label]) {
        let [a, b, c] = [(); 3].map(|()| *self.dice.pick(labels));
        match self.dice.between(1, 4) {
            1 => self.line(format!("if ({}) go to {a}", self.condition())),
            2 => self.line(format!("go to ({a}, {b}, {c}), {}", self.integer_value())),
            3 => self.line(format!("if ({}) {a}, {b}, {c}", self.signed_value())),
            _ => {
                let variable = self.own("jump");
                self.line(format!("assign {a} to {variable}"));
                self.line(format!("if ({}) assign {b} to {variable}", self.condition()));
                let list = if self.dice.chance(50) { format!(", ({a}, {b})") } else { String::new() };
                self.line(format!("go to {variable}{list}"));
            }
        }
    }

    /// Statements that are reached from two places, and go back by an assigned GO TO.
    pub fn internal_subroutine(&mut self) {
        let [first, second, start, end] = [(); 4].map(|()| self.new_label());
        let variable = self.own("link");
        self.nested(2, |unit| {
            for back in [first, second] {
                unit.line(format!("assign {back} to {variable}"));
                unit.line(format!("go to {start}"));
                unit.labelled(back, "continue");
                unit.assignment();
            }
            unit.line(format!("go to {end}"));
            unit.labelled(start, "continue");
            unit.statements(1, 2);
            unit.line(format!("go to {variable}, ({first}, {second})"));
        });
        self.labelled(end, "continue");
    }
}
