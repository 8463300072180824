//! The subroutines and functions below the top. Each calls only earlier ones, and itself.

use std::cell::Cell;

use super::calls::{Callee, Dummy, READ_SCALAR, Role};
use super::dice::{Dice, Feature, Trap};
use super::storage::{Home, Integer, Real, Shape};
use super::term::{STANDARD, Term};
use super::unit::Unit;

/// For each routine, some intrinsics that derivative code may want and that no random statement uses. Their implicit
/// type is real.
const INTRINSIC_NAMES: [[&str; 3]; 4] = [
    ["size", "size", "ubound"],
    ["real", "huge", "any"],
    ["allocated", "tiny", "all"],
    ["epsilon", "spread", "transfer"],
];

/// The text of a routine, and its entries.
pub fn random_routine(dice: &Dice, callees: &[Callee], number: i32) -> (String, Vec<Callee>) {
    let is_for_passing = number == 1 && dice.has(Feature::Procedures);
    let roles = [(6, Role::Subroutine), (3, Role::PureFunction), (1, Role::FunctionWithEffects), (1, Role::InPlace)];
    let role = if is_for_passing { Role::PureFunction } else { dice.weighted(&roles) };
    let is_function = matches!(role, Role::PureFunction | Role::FunctionWithEffects);
    let mut callee = Callee {
        name: routine_name(dice, role, number),
        role,
        dummies: if is_for_passing { vec![READ_SCALAR] } else { dummies(dice, role) },
        work: 0,
        reaches_common: true,
        is_called: Cell::new(false),
        is_open: true,
    };
    let mut unit = Unit::new(dice, if role == Role::InPlace { &[] } else { callees });
    unit.is_pure = role == Role::PureFunction;
    let names = Vec::from_iter(callee.dummies.iter().enumerate().map(|(k, &dummy)| unit.declare_dummy(k + 1, dummy)));

    let is_recursive = callee.dummies.contains(&Dummy::Depth);
    let mut heading =
        format!("{} {}({})", if is_function { "function" } else { "subroutine" }, callee.name, names.join(", "));
    if is_recursive {
        heading = format!("recursive {heading}{}", if is_function { " result(res)" } else { "" });
    }
    let mut entries = Vec::new();
    if role == Role::InPlace {
        unit.in_place_body();
    } else {
        let result = is_function.then(|| if is_recursive { "res" } else { &callee.name });
        entries.extend(unit.routine_body(&callee, &names, result));
    }
    callee.is_open = false;
    entries.push(callee);
    for entry in &mut entries {
        entry.work = unit.work.get() * if is_recursive { 3 } else { 1 };
        entry.reaches_common = unit.reaches_common.get();
    }
    (unit.finish(&heading), entries)
}

fn routine_name(dice: &Dice, role: Role, number: i32) -> String {
    match role {
        _ if dice.sets(Trap::IntrinsicNames) => dice.pick(INTRINSIC_NAMES[number as usize - 1]).into(),
        Role::PureFunction | Role::FunctionWithEffects => format!("fun{number}"),
        Role::Subroutine | Role::InPlace => format!("sub{number}"),
    }
}

fn dummies(dice: &Dice, role: Role) -> Vec<Dummy> {
    let [scalars, arrays] = [|written| Dummy::Scalar { written }, |written| Dummy::Array { written }];
    if role == Role::InPlace {
        let shape = dice.pick([scalars, arrays]);
        return vec![shape(false), READ_SCALAR, shape(true)];
    }
    let writes = role != Role::PureFunction;
    let mut dummies = vec![dice.pick([scalars, scalars, arrays])(false)];
    if dice.chance(40) {
        dummies.push(Dummy::Integer { written: writes && dice.chance(50) });
    }
    if dice.chance(50) {
        dummies.push(dice.pick([scalars, arrays])(writes && dice.chance(50)));
    }
    dummies.push(dice.pick([scalars, arrays])(writes));
    if writes && dice.uses(Feature::Procedures, 80) {
        dummies.push(Dummy::Procedure);
    }
    if dice.uses(Feature::Recursion, 60) {
        dummies.push(Dummy::Depth);
    }
    if role == Role::Subroutine && dice.uses(Feature::AlternateReturns, 80) {
        dummies.extend([Dummy::AlternateReturn; 2]);
    }
    dummies
}

impl Unit<'_> {
    /// A function needs it, and a subroutine may do without.
    pub fn declare_intrinsic_names_external(&mut self) {
        for callee in self.callees {
            let is_function = matches!(callee.role, Role::PureFunction | Role::FunctionWithEffects);
            if self.dice.sets(Trap::IntrinsicNames) && (is_function || self.dice.chance(30)) {
                self.declare_once(format!("external {}", callee.name));
            }
        }
    }

    fn declare_dummy(&mut self, position: usize, dummy: Dummy) -> String {
        let name = format!("p{position}");
        match dummy {
            Dummy::Scalar { written } => self.declare(Real::new(&name, Shape::Scalar, Home::Argument, written)),
            Dummy::Array { written } => {
                let shape = self.dice.pick([Shape::Vector, Shape::FromZero, Shape::AssumedSize]);
                self.declare(Real::new(&name, shape, Home::Argument, written));
            }
            Dummy::Integer { written } => {
                self.integers.push(Integer { name: "m".into(), home: Home::Argument, writable: written });
                return "m".into();
            }
            Dummy::Depth => return "level".into(),
            Dummy::Procedure => {
                self.declarations.push("external fun".into());
                self.local_functions.push("fun");
                self.reaches_common.set(true);
                return "fun".into();
            }
            Dummy::AlternateReturn => {
                self.returns = vec!["return 1", "return 2", "return k"];
                return "*".into();
            }
        }
        name
    }

    /// Returns the routine's ENTRY, if it gets one.
    fn routine_body(&mut self, callee: &Callee, names: &[String], result: Option<&str>) -> Option<Callee> {
        if self.dice.uses(Feature::Common, 65) {
            self.declare_common();
        }
        self.declare_intrinsic_names_external();
        if self.dice.sets(Trap::SkippedZeros) && self.dice.chance(60) {
            self.share_zero();
        }
        if self.dice.sets(Trap::SharedCounters) && self.dice.chance(70) {
            self.share_clock();
        }
        self.set_locals();
        if let Some(result) = result {
            self.line(format!("{result} = {}", self.value(1)));
            self.declare(Real::new(result, Shape::Scalar, Home::Local, true));
        }
        let first_values = self.body.clone();
        self.returns.push("return");
        self.statements(1, 2);
        if self.local_functions.contains(&"fun") {
            self.update(self.target(), Term::standard(format!("fun({})", self.value(1))));
        }
        let is_recursive = callee.dummies.contains(&Dummy::Depth);
        if is_recursive {
            self.line("if (level .gt. 0) then");
            self.nested(1, |unit| unit.call_to(callee));
            self.line("end if");
        }
        let has_entry = result.is_none() && self.dice.uses(Feature::Entry, 80);
        let entry = has_entry.then(|| self.entry(callee, names, &first_values));
        if self.returns.len() > 1 {
            self.hand_back(result);
            self.leave();
        }
        self.statements(0, 2);
        self.hand_back(result);
        entry
    }

    /// It takes the same arguments in another order. The statements above it may run on into it.
    fn entry(&mut self, callee: &Callee, names: &[String], first_values: &str) -> Callee {
        let mut entry =
            Callee { name: format!("ent{}", callee.name.trim_start_matches("sub")), is_open: false, ..callee.clone() };
        let mut names = names.to_vec();
        entry.dummies.rotate_left(1);
        names.rotate_left(1);
        self.hand_back(None);
        if self.dice.chance(50) {
            self.line("return");
        }
        self.line(format!("entry {}({})", entry.name, names.join(", ")));
        self.body += first_values;
        entry
    }

    /// Lets the caller see something of the local variables.
    fn hand_back(&mut self, result: Option<&str>) {
        let is_output = |real: &&Real| real.writable && real.home == Home::Argument;
        let output = || self.element(self.dice.pick(self.reals.iter().filter(is_output)), &self.subscript());
        let target = result.map_or_else(output, String::from);
        let value = Term::standard(target.clone()).plus(self.combine(self.leaf(), self.leaf()).fit(STANDARD));
        self.line(format!("{target} = {}", value.fit(STANDARD).text));
    }

    /// `p3 = g(p1, p2)` in one statement, element by element.
    fn in_place_body(&mut self) {
        let [input, output] = [0, 2].map(|position| self.reals[position].clone());
        let operand = || Term::standard(self.element(&input, "i"));
        let value = self.combine(self.intrinsic(&operand), operand().times(Term::standard("p2".into())));
        let assignment = format!("{} = {}", self.element(&output, "i"), value.fit(STANDARD).text);
        if input.is_array() {
            self.line("do i = 1, 4");
            self.nested(4, |unit| unit.line(assignment));
            self.line("end do");
        } else {
            self.line(assignment);
        }
    }
}
