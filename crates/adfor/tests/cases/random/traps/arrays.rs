//! Arrays whose shapes, extents or subscripts take some finding out.

use crate::random::dice::{Feature, Trap};
use crate::random::storage::{Home, Real, Shape, Stride};
use crate::random::term::{STANDARD, Term};
use crate::random::unit::Unit;

impl Unit<'_> {
    /// A local array whose size is found at run time.
    pub fn set_sized_array(&mut self) {
        let is_sized =
            |real: &&Real| real.home == Home::Argument && [Shape::Vector, Shape::FromZero].contains(&real.shape);
        let model = self.dice.any(self.reals.iter().filter(is_sized)).map(|real| real.name.clone());
        match model {
            Some(model) if !self.dice.sets(Trap::IntrinsicNames) && self.dice.chance(75) => {
                self.declare_once(format!("dimension au(size({model}))"));
            }
            // An ENTRY repeats these statements.
            _ if self.dice.has(Feature::Entry) => return,
            _ => {
                self.declare_once("allocatable au(:)");
                self.line("allocate (au(4))");
            }
        }
        self.fill("au");
        self.reals.push(Real::new("au", Shape::Vector, Home::Local, true));
    }

    /// A routine takes strided sections of an active array, and then of one that must not be stored to.
    pub fn pass_constant_section(&mut self) {
        if !self.declarations.iter().any(|declaration| declaration.starts_with("parameter")) {
            self.declare_once("dimension table(4)");
            self.declare_once(format!("parameter (table = (/{}/))", self.dice.values(4, "d0")));
        }
        for array in [self.section(self.dice.pick(self.arrays()), Stride::One), "table".into()] {
            self.line(format!("call odds({array}, ({}), got)", self.leaf().text));
            self.update(self.target(), Term::new("got".into(), (0.25, 16.0)));
        }
    }

    /// The span of a section, or its sum with the step, does not fit the kind of its bounds.
    fn overflowing_section(&mut self) {
        self.declare_once("dimension wide(-100:100)");
        self.declare_once("integer(kind=1) lowest, highest, leap");
        self.line("lowest = -100");
        self.line("highest = 100");
        self.line(format!("leap = {}", self.dice.pick([100, 90])));
        self.line(format!("wide(lowest:highest:leap) = {}", self.leaf().text));
        let step = self.dice.pick(["leap", "huge(k) - k"]);
        self.update(self.target(), Term::new(format!("sum(wide(lowest:highest:{step}))"), (0.5, 6.0)));
    }

    pub fn reshape(&mut self) {
        if self.dice.chance(25) {
            return self.overflowing_section();
        }
        self.declare_once("dimension square(2,2), flat(4), slab(2,1,2)");
        let section = || self.section(self.dice.pick(self.arrays()), Stride::Any);
        let (first, second) = (section(), section());
        let order = self.dice.pick(["", "", ", order=(/2, 1/)"]);
        self.line(format!("square = reshape({first}, (/2, 2/){order})"));
        match self.dice.between(1, 3) {
            1 => self.line(format!("flat = reshape(square, (/4/))*{second}")),
            2 => self.line(format!("flat = reshape(square*{}, shape(flat))", self.leaf().text)),
            _ => {
                self.line("slab = reshape(square**2, (/2, 1, 2/))");
                self.line("flat = reshape(slab, (/4/))");
            }
        }
        self.update(self.target(), Term::new(format!("flat({})", self.subscript()), (0.25, 4.0)));
    }

    /// The elements that are compared lie in bands of their own.
    pub fn subscript_by_maxloc(&mut self) {
        self.declare_once("dimension ranks(4), best(1)");
        let band = format!("0.375d0*mod(i + {}, 4)", self.subscript());
        self.four_times(&[format!("ranks(i) = {} + {band}", self.cell().fit((0.5, 0.75)).text)]);
        let search = self.dice.pick(["maxloc", "minloc"]);
        let found = if self.dice.chance(40) {
            self.line(format!("best = ranks({search}(ranks))"));
            "best(1)".into()
        } else {
            let subscript = format!("{search}(ranks, {})", self.dice.pick(["1", "dim=1"]));
            self.element(self.dice.pick(self.arrays()), &subscript)
        };
        self.update(self.target(), Term::new(found, STANDARD));
    }
}
