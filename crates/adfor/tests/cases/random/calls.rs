//! Calls and function references, and the choice of their arguments.

use std::cell::Cell;

use super::dice::Feature;
use super::storage::{Home, Real, Stride};
use super::term::{STANDARD, Term};
use super::unit::{Label, Unit};

#[derive(Clone, Copy, PartialEq)]
pub enum Dummy {
    Scalar {
        written: bool,
    },
    Array {
        written: bool,
    },
    Integer {
        written: bool,
    },
    /// How many more times a recursive routine calls itself.
    Depth,
    /// A pure function of one real.
    Procedure,
    AlternateReturn,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Subroutine,
    PureFunction,
    FunctionWithEffects,
    /// A subroutine that reads each input before it writes the output, so that the two may be the same in any program.
    InPlace,
}

#[derive(Clone)]
pub struct Callee {
    pub name: String,
    pub role: Role,
    pub dummies: Vec<Dummy>,
    pub work: usize,
    pub reaches_common: bool,
    pub is_called: Cell<bool>,
    /// The caller is the routine itself.
    pub is_open: bool,
}

pub const READ_SCALAR: Dummy = Dummy::Scalar { written: false };

impl Unit<'_> {
    fn affordable(&self) -> impl Iterator<Item = &Callee> {
        self.callees.iter().filter(|callee| self.affords(callee.work))
    }

    pub fn function_reference(&self, operand: &dyn Fn() -> Term) -> Option<Term> {
        if let Some(name) = self.dice.any(&self.local_functions).filter(|_| self.dice.chance(60)) {
            return Some(Term::standard(format!("{name}({})", operand().fit(STANDARD).text)));
        }
        let callee = self.dice.any(self.affordable().filter(|callee| callee.role == Role::PureFunction))?;
        // The first statements of a routine may have no array to pass.
        self.arrays().next()?;
        self.note_call(callee);
        let actual = |dummy: &Dummy| match dummy {
            Dummy::Scalar { .. } => operand().fit(STANDARD).text,
            Dummy::Array { .. } => {
                // gfortran copies a strided section back after the whole statement, over what that has stored.
                let array = self.dice.pick(self.arrays());
                self.array_argument(array, if array.writable { Stride::One } else { Stride::Any })
            }
            Dummy::Depth => self.depth_argument(callee),
            _ => self.subscript(),
        };
        let arguments = Vec::from_iter(callee.dummies.iter().map(actual));
        Some(Term::standard(format!("{}({})", callee.name, arguments.join(", "))))
    }

    pub fn call(&mut self) {
        let allowed = self.affordable().filter(|callee| !self.is_pure || callee.role == Role::PureFunction);
        match self.dice.any(allowed).cloned() {
            Some(callee) => self.call_to(&callee),
            None => self.assignment(),
        }
    }

    pub fn call_to(&mut self, callee: &Callee) {
        self.note_call(callee);
        let jumps = callee.dummies.iter().filter(|&&dummy| dummy == Dummy::AlternateReturn).count();
        let labels = Vec::from_iter((0..jumps).map(|_| self.new_label()));
        let arguments =
            if callee.role == Role::InPlace { self.same_twice(callee) } else { self.arguments(callee, &labels) };
        let reference = format!("{}({})", callee.name, arguments.join(", "));
        match callee.role {
            Role::Subroutine | Role::InPlace => self.line(format!("call {reference}")),
            Role::PureFunction if !reference.contains(':') => self.update(self.target(), Term::standard(reference)),
            // The statement reads nothing that the function may write, and stores to no section that is copied back.
            Role::PureFunction | Role::FunctionWithEffects => {
                let value = self.combine(Term::standard(reference), self.constant());
                self.line(format!("got = {}", value.fit(STANDARD).text));
                self.update(self.target(), Term::standard("got".into()));
            }
        }
        for label in labels {
            self.assignment();
            self.labelled(label, "continue");
        }
    }

    fn note_call(&self, callee: &Callee) {
        self.callees.iter().filter(|known| known.name == callee.name).for_each(|known| known.is_called.set(true));
        self.spend(callee.work);
        self.reaches_common.set(self.reaches_common.get() || callee.reaches_common);
    }

    fn arguments(&mut self, callee: &Callee, labels: &[Label]) -> Vec<String> {
        let aliases = self.dice.has(Feature::Aliasing);
        // Without aliasing, a variable goes to the callee by one way only.
        let is_free =
            |home| aliases || !(home == Home::Common && callee.reaches_common || home == Home::Saved && callee.is_open);
        let mut free = Vec::from_iter(self.reals.iter().filter(|real| is_free(real.home)).cloned());
        let integers = Vec::from_iter(self.integers.iter().filter(|integer| is_free(integer.home)).cloned());
        let mut arguments = vec![String::new(); callee.dummies.len()];
        let mut labels = labels.iter();
        let mut previous: Option<Real> = None;
        // Arrays choose first, since a scalar may take up one.
        let mut order = Vec::from_iter(callee.dummies.iter().enumerate());
        order.sort_by_key(|(_, dummy)| match dummy {
            Dummy::Array { written } => u8::from(!written),
            Dummy::Scalar { written } => 2 + u8::from(!written),
            _ => 4,
        });
        for (position, &dummy) in order {
            arguments[position] = match dummy {
                Dummy::Scalar { written: false } if self.dice.chance(40) => self.expression_argument(),
                Dummy::Scalar { written } | Dummy::Array { written } => {
                    let is_array = matches!(dummy, Dummy::Array { .. });
                    let suits = |real: &&Real| (real.writable || !written) && (real.is_array() || !is_array);
                    let again = previous.iter().find(suits).filter(|_| aliases && self.dice.chance(50));
                    previous = again.or_else(|| self.dice.any(free.iter().filter(suits))).cloned();
                    match &previous {
                        Some(real) => {
                            free.retain(|other| aliases || other.storage != real.storage);
                            if is_array {
                                self.array_argument(real, Stride::Any)
                            } else {
                                self.element(real, &self.subscript())
                            }
                        }
                        None => self.spare_argument(position, is_array),
                    }
                }
                Dummy::Integer { written: true } => {
                    self.dice.pick(integers.iter().filter(|integer| integer.writable)).name.clone()
                }
                Dummy::Integer { written: false } => {
                    self.dice.pick([self.dice.pick(&integers).name.clone(), format!("5-{}", self.integer_variable())])
                }
                Dummy::Depth => self.depth_argument(callee),
                Dummy::Procedure => self.procedure_argument(),
                Dummy::AlternateReturn => {
                    let next = labels.next().expect("there is a label for each");
                    format!("*{}", self.dice.any(&self.exits).filter(|_| self.dice.chance(30)).unwrap_or(next))
                }
            };
        }
        arguments
    }

    /// The last argument, the output, is also the first.
    fn same_twice(&mut self, callee: &Callee) -> Vec<String> {
        let shared = if callee.dummies[0] == READ_SCALAR {
            self.target()
        } else {
            self.element(self.dice.pick(self.arrays().filter(|array| array.writable)), "1")
        };
        vec![shared.clone(), self.expression_argument(), shared]
    }

    /// Passed as a copy.
    fn expression_argument(&self) -> String {
        if self.dice.chance(35) { self.constant().text } else { format!("({})", self.value(1)) }
    }

    /// A variable for this call alone, when all others are taken.
    fn spare_argument(&mut self, position: usize, is_array: bool) -> String {
        let name = format!("{}{position}", if is_array { "spares" } else { "spare" });
        if is_array {
            self.declare_once(format!("dimension {name}(4)"));
        }
        for subscript in if is_array { &["(1)", "(2)", "(3)", "(4)"][..] } else { &[""] } {
            self.line(format!("{name}{subscript} = {}", self.leaf().text));
        }
        name
    }

    fn array_argument(&self, array: &Real, stride: Stride) -> String {
        if self.dice.uses(Feature::ArraySyntax, 40) {
            // A strided section is passed as a copy, which would hide an alias from one compiler and not from another.
            self.section(array, if self.dice.has(Feature::Aliasing) { Stride::One } else { stride })
        } else if self.dice.chance(50) {
            array.name.clone()
        } else {
            self.element(array, "1")
        }
    }

    fn depth_argument(&self, callee: &Callee) -> String {
        if callee.is_open { "level - 1".into() } else { self.dice.between(1, 2).to_string() }
    }

    fn procedure_argument(&mut self) -> String {
        if self.local_functions.contains(&"fun") && self.dice.chance(60) {
            return "fun".into();
        }
        let unary =
            self.callees.iter().filter(|callee| callee.role == Role::PureFunction && callee.dummies == [READ_SCALAR]);
        let (attribute, name) = match self.dice.any(unary).filter(|_| self.dice.chance(80)) {
            Some(callee) => {
                self.note_call(callee);
                ("external", callee.name.clone())
            }
            None => ("intrinsic", "dsqrt".into()),
        };
        self.declare_once(format!("{attribute} {name}"));
        name
    }
}
