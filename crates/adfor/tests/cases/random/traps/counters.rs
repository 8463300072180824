//! DO loops whose counters are seen under other names, or lie near the ends of the integers; and loops in time.

use crate::random::storage::{Home, Integer};
use crate::random::term::Term;
use crate::random::unit::Unit;

/// The first value, the last and the step. The counter itself never overflows.
const CONTROLS: [[i32; 3]; 10] = [
    [-1_500_000_000, 500_000_000, 700_000_000],
    [-2_000_000_000, 1_000_000_000, 1_100_000_001],
    [2_000_000_000, -1_000_000_000, -1_100_000_001],
    [i32::MAX - 3, i32::MAX - 1, 1],
    [3 - i32::MAX, 1 - i32::MAX, -1],
    [2_000_000_000, -2_000_000_000, 1],
    [-2_000_000_000, 2_000_000_000, -3],
    [1, 2, 2_000_000_000],
    [-7, 13, 7],
    [10, -10, -6],
];

impl Unit<'_> {
    /// The top's counter `lc`, in a COMMON block that the other routines only read.
    pub fn share_clock(&mut self) {
        let (member, name) =
            if self.is_top { ("lc", "lc") } else { self.dice.pick([("lc", "lc"), ("lv(1)", "lv(1)")]) };
        self.declare_once(format!("common /clock/ {member}"));
        self.integers.push(Integer { name: name.into(), home: Home::Common, writable: false });
    }

    pub fn shared_counter_loop(&mut self) {
        if self.is_top && self.depth == 0 && self.dice.chance(70) {
            self.clock_loop();
        } else {
            self.equivalenced_counter_loop();
        }
    }

    fn clock_loop(&mut self) {
        self.latest = None;
        self.declare_once("dimension ticks(4)");
        self.line("ticks = 1");
        self.line(format!("do lc = {}", self.dice.pick(["1, 4", "1, 4", "4, 1, -1", "1, 3", "2, 4, 2"])));
        self.nested(3, |unit| match unit.dice.between(1, 3) {
            1 => unit.line(format!("ticks(lc) = ticked({})", unit.leaf().text)),
            2 => unit.line(format!("call tock(ticks(1), ({}))", unit.leaf().text)),
            _ => {
                unit.update(unit.target(), Term::new(format!("ticked({})", unit.leaf().text), (0.5, 8.0)));
                unit.call();
            }
        });
        self.line("end do");
        self.line("lc = 1 + mod(lc + 4, 4)");
        self.update(self.target(), Term::new("(ticks(1)*ticks(2) + ticks(3)*ticks(4))".into(), (0.5, 128.0)));
    }

    fn equivalenced_counter_loop(&mut self) {
        let (counter, view) = (self.own("le"), self.own("lw"));
        self.declare_once(format!("dimension {view}(2)"));
        self.declare_once(format!("equivalence ({counter}, {view}(2))"));
        self.do_loop(&format!("{counter} = {}", self.loop_control()), |unit| {
            unit.allow_counter(&format!("{view}(2)"));
            let weight = Term::new(format!("{view}(2)"), (1.0, 4.0));
            unit.update(unit.target(), unit.leaf().times(weight));
        });
    }

    pub fn extreme_loop(&mut self) {
        let (counter, subscript) = (self.own("j"), self.own("i"));
        let mut control = Vec::new();
        for (stem, value) in ["jfrom", "jto", "jby"].into_iter().zip(self.dice.pick(CONTROLS)) {
            if self.dice.chance(70) {
                self.line(format!("{} = {value}", self.own(stem)));
                control.push(self.own(stem));
            } else {
                control.push(value.to_string());
            }
        }
        self.do_loop(&format!("{counter} = {}", control.join(", ")), |unit| {
            unit.line(format!("{subscript} = 1 + mod(abs({counter}), 4)"));
            unit.allow_counter(&subscript);
        });
    }

    /// A loop around a call, which `--snapshots` can reverse.
    pub fn time_loop(&mut self) {
        let state = self.own("state");
        self.line(format!("{state} = {}", self.leaf().text));
        self.latest = None;
        let control = self.dice.pick(["1, 5", "7, 1, -1", "1, 12, 2", "1, 1", "1, 0", "0, k"]);
        self.line(format!("do {} = {control}", self.own("j")));
        self.nested(5, |unit| {
            unit.line(format!("call march({state}, ({}))", unit.leaf().text));
            unit.allow_reading(&state);
            if unit.dice.chance(50) {
                unit.call();
            }
        });
        self.line("end do");
        self.update(self.target(), Term::standard(state));
    }
}
