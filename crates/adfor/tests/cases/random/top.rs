//! The top routine, and the directives that describe it.

use super::calls::Callee;
use super::dice::{Dice, Feature, Trap};
use super::storage::{Home, Integer, Real, Shape};
use super::unit::Unit;

const HEADING: &str = "top(m, x, y, q, f, total)";

/// `x` and `y` are independents, `q` is constant on entry, and the dependent `f` may be read before it is written.
pub fn top_routine(dice: &Dice, callees: &[Callee]) -> String {
    let mut unit = Unit::new(dice, callees);
    unit.is_top = true;
    unit.declare_intrinsic_names_external();
    unit.integers.push(Integer { name: "m".into(), home: Home::Argument, writable: dice.chance(30) });
    unit.declare(Real::new("x", Shape::Vector, Home::Argument, dice.chance(30)));
    unit.declare(Real::new("y", unit.scalar_shape(), Home::Argument, dice.chance(30)));
    unit.declare(Real::new("q", dice.pick([Shape::Scalar, Shape::Vector]), Home::Argument, dice.chance(50)));
    unit.declare(Real::new("f", Shape::Vector, Home::Argument, true));
    let has_common = dice.has(Feature::Common);
    if has_common {
        unit.declare_common();
    }
    let first_value = dice.value();
    let directives = directives(&unit, has_common, first_value) + &trap_directives(dice);

    unit.line(format!("total = x(1)*{}", unit.reals[1].declarator()));
    if dice.sets(Trap::SkippedZeros) {
        unit.share_zero();
        unit.line(format!("dz = x(1) - {first_value}d0"));
    }
    if dice.sets(Trap::SharedCounters) {
        unit.line("lc = m");
        unit.share_clock();
    }
    unit.set_locals();
    unit.line("do i = 1, 4");
    unit.nested(4, |unit| unit.line(format!("f(i) = {}", dice.pick(["x(i)", "x(5-i)", "sqrt(f(i)*x(i))"]))));
    unit.line("end do");
    for number in 0..dice.between(2, 4) {
        if number == 1 {
            unit.trap()
        } else {
            unit.statement()
        }
        unit.observe();
    }
    for callee in callees.iter().rev() {
        if !callee.is_called.get() || dice.chance(30) {
            unit.call_to(callee);
            unit.observe();
            unit.statement();
        }
    }
    unit.observe_all();
    directives + &unit.finish(&format!("subroutine {HEADING}"))
}

/// `first_value` is that of `x(1)`.
fn directives(unit: &Unit, has_common: bool, first_value: f64) -> String {
    let dice = unit.dice;
    let mut lines = vec![format!("subroutine: {HEADING}"), "var: double total".into()];
    for real in &unit.reals {
        let values = if real.name == "x" {
            format!("{first_value}, {}", dice.values(3, ""))
        } else {
            dice.values(real.length(), "")
        };
        lines.push(format!("var: double {}({}) = {values}", real.name, real.length()));
    }
    for integer in &unit.integers {
        lines.push(format!("var: integer {} = {}", integer.name, dice.between(1, 4)));
    }
    let (mut independents, mut dependents) = (vec!["x", "y"], vec!["f", "total"]);
    dependents.extend(["x", "y", "q"].into_iter().filter(|_| dice.chance(15)));
    if has_common {
        let members =
            Vec::from_iter(unit.reals.iter().filter(|real| real.home == Home::Common).map(|real| &*real.name));
        lines.push(format!("common: /pool/ {}, kc", members.join(", ")));
        independents.extend(dice.any(&members).filter(|_| dice.chance(30)));
        dependents.extend(dice.any(&members).filter(|_| dice.chance(30)));
    }
    lines.push(format!("indep: {}", independents.join(", ")));
    lines.push(format!("dep: {}", dependents.join(", ")));
    if dice.has(Feature::Aliasing) {
        // An optimiser takes arguments not to overlap, and then the original itself computes something else.
        lines.push("optimise: off".into());
    }
    lines.iter().map(|line| format!("C@ {line}\n")).collect()
}

/// How the program is built and run.
fn trap_directives(dice: &Dice) -> String {
    let mut lines = Vec::new();
    if dice.sets(Trap::Reruns) {
        lines.push("reruns: random".into());
    }
    if dice.sets(Trap::SmallTape) {
        lines.push(format!("environment: ADFOR_TAPE_MB={}", dice.pick(["0", "0.0001", "0.001", "0.01"])));
    }
    if dice.sets(Trap::SkippedZeros) {
        // In adfor's own output the skipped work stands beside an ELSE, which earns a warning and no more.
        lines.push("skip: nested".into());
    }
    if dice.sets(Trap::Threads) {
        lines.push("flags: -fopenmp".into());
    }
    if dice.sets(Trap::TwoPrecisions) {
        lines.push("flags: -fallow-argument-mismatch".into());
    }
    if dice.sets(Trap::DefaultKinds) {
        for kind in &["real", "double", "integer"][..dice.pick([2, 2, 3])] {
            lines.extend([format!("reading: --default-{kind}-8"), format!("flags: -fdefault-{kind}-8")]);
        }
    }
    let directives: String = lines.iter().map(|line| format!("C@ {line}\n")).collect();
    format!("C     Its traps: {}\n{directives}", dice.trap_names())
}

impl Unit<'_> {
    /// Adds to a dependent that no statement reads, so that later ones cannot hide an earlier fault.
    fn observe(&mut self) {
        self.line(format!("total = total + {}", self.leaf().times(self.leaf()).text));
    }

    /// Leaves out some variables, so that not everything is useful.
    fn observe_all(&mut self) {
        let terms = self.reals.iter().filter(|real| real.writable && real.name != "f" && self.dice.chance(75));
        let terms = Vec::from_iter(terms.map(|real| format!(" + {}**2/(i+3)", self.element(real, "i"))));
        self.line("do i = 1, 4");
        self.nested(4, |unit| unit.line(format!("total = total{}", terms.concat())));
        self.line("end do");
    }
}
