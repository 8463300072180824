//! REAL and DOUBLE PRECISION values that take turns in one area. Each turn reads only what it has stored.

use crate::random::term::Term;
use crate::random::unit::Unit;

#[derive(Clone, Copy)]
enum Area {
    Equivalence,
    Common,
    /// An array of either type, which is passed to routines for both.
    Argument(&'static str),
}

impl Unit<'_> {
    pub fn precisions_by_turns(&mut self) {
        let areas =
            [Area::Equivalence, Area::Equivalence, Area::Argument("swork"), Area::Argument("dwork"), Area::Common];
        // A pure function writes no COMMON.
        let area = *self.dice.pick(&areas[..areas.len() - usize::from(self.is_pure)]);
        match area {
            Area::Equivalence => {
                self.declare_once("real rarea(4)");
                self.declare_once("dimension darea(2)");
                self.declare_once("equivalence (rarea, darea)");
            }
            Area::Argument("swork") => self.declare_once("real swork(4)"),
            // The oracle makes both types equally wide.
            Area::Argument(name) => self.declare_once(format!("dimension {name}(4)")),
            Area::Common => {}
        }
        let first = self.dice.between(0, 1);
        for turn in first..first + self.dice.between(2, 3) {
            if turn % 2 == 0 { self.double_turn(area) } else { self.single_turn(area) }
        }
    }

    fn double_turn(&mut self, area: Area) {
        let (u, v) = (self.leaf().text, self.leaf().text);
        match area {
            Area::Equivalence => {
                self.line(format!("darea(1) = {u}*{v}"));
                self.line(format!("darea(2) = {u} + {v}"));
                self.line("got = darea(1)*darea(2)");
            }
            Area::Common => self.line(format!("call dturn({u}, {v}, got)")),
            Area::Argument(name) => self.line(format!("call wide({name}, {u}, {v}, got)")),
        }
        self.update(self.target(), Term::new("got".into(), (0.25, 16.0)));
    }

    fn single_turn(&mut self, area: Area) {
        let (u, v) = (self.leaf().text, self.leaf().text);
        match area {
            Area::Equivalence => {
                self.line(format!("rarea(1) = {u}"));
                self.line(format!("rarea(2) = {v}"));
                self.line("rarea(4) = rarea(1)*rarea(2)");
                self.line("got = rarea(4)*rarea(1)");
            }
            Area::Common => self.line(format!("call sturn({u}, {v}, got)")),
            Area::Argument(name) => self.line(format!("call narrow({name}, {u}, {v}, got)")),
        }
        self.add_single(Term::new("got".into(), (0.125, 8.0)));
    }
}
