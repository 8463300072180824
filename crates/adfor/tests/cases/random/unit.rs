//! The routine that is being written: its text, and what the next statement may use.

use std::cell::Cell;

use super::calls::Callee;
use super::dice::{Dice, Feature, Trap};
use super::storage::{Home, Integer, Real, Shape};

const DEEPEST: usize = 3;
/// Loops nest, and calls are made, only while one statement stands for fewer executed ones than this.
const MOST_WORK: usize = 120;

pub type Label = usize;

pub struct Unit<'a> {
    pub dice: &'a Dice,
    pub callees: &'a [Callee],
    pub declarations: Vec<String>,
    /// DATA and statement functions, which follow the declarations.
    pub definitions: Vec<String>,
    pub body: String,
    pub reals: Vec<Real>,
    pub integers: Vec<Integer>,
    /// Functions of one real with a result in the standard range: a statement function, a dummy procedure.
    pub local_functions: Vec<&'static str>,
    pub has_gates: bool,
    pub has_complex: bool,
    /// May read `dz`.
    pub has_zero: bool,
    pub is_top: bool,
    /// Writes only its own unsaved variables, so it may stand anywhere in an expression.
    pub is_pure: bool,
    /// The statements that leave the routine early.
    pub returns: Vec<&'static str>,
    /// The labels ahead, in this block and those around it.
    pub exits: Vec<Label>,
    /// Inside a DO loop, where EXIT and CYCLE may stand.
    pub in_loop: bool,
    /// The latest target, which the next statements prefer to read.
    pub latest: Option<String>,
    /// Of nested constructs. A construct's own variables carry this number, so that later ones overwrite them.
    pub depth: usize,
    /// About how often the next statement runs in one call.
    pub repeats: usize,
    /// About how many statements one call runs.
    pub work: Cell<usize>,
    pub reaches_common: Cell<bool>,
    labels: Label,
}

impl<'a> Unit<'a> {
    pub fn new(dice: &'a Dice, callees: &'a [Callee]) -> Unit<'a> {
        let promotes_reals = dice.sets(Trap::DefaultKinds) && dice.chance(50);
        let real = if promotes_reals { "real" } else { "double precision" };
        Unit {
            dice,
            callees,
            declarations: vec![format!("implicit {real} (a-h, o-y), complex(kind=8) (z)")],
            definitions: Vec::new(),
            body: String::new(),
            reals: Vec::new(),
            integers: Vec::new(),
            local_functions: Vec::new(),
            has_gates: false,
            has_complex: false,
            has_zero: false,
            is_top: false,
            is_pure: false,
            returns: Vec::new(),
            exits: Vec::new(),
            in_loop: false,
            latest: None,
            depth: 0,
            repeats: 1,
            work: Cell::new(0),
            reaches_common: Cell::new(false),
            labels: 0,
        }
    }

    pub fn statements(&mut self, least: i32, most: i32) {
        for _ in 0..self.dice.between(least, most) {
            self.statement();
        }
    }

    pub fn statement(&mut self) {
        let with = |feature, weight| if self.dice.has(feature) { weight } else { 0 };
        let nest = if self.depth < DEEPEST && self.affords(8) { DEEPEST - self.depth } else { 0 };
        let write = self.dice.weighted::<fn(&mut Self)>(&[
            (10, Self::assignment),
            (3, Self::trap),
            (2, Self::passive_store),
            (2, Self::guarded_copy),
            (1, Self::swap),
            (3, Self::set_integer),
            (2, Self::set_gate),
            (6, Self::call),
            (if self.depth > 0 { 5 } else { 1 }, Self::leave),
            (with(Feature::ArraySyntax, 5), Self::array_assignment),
            (if self.has_complex { 6 } else { 0 }, Self::complex_assignment),
            (2 * nest, Self::branch),
            (2 * nest, Self::counted_loop),
            (nest, Self::independent_loop),
            (nest, Self::while_loop),
            (nest / 2, Self::shared_terminal),
            (with(Feature::RealDo, nest), Self::real_loop),
            (with(Feature::Jumps, nest * nest / 2), Self::tangle),
            (with(Feature::Jumps, nest / 2), Self::internal_subroutine),
        ]);
        write(self);
    }

    /// Writes the inside of a construct that runs about `trips` times. What it brings into scope ends with it.
    pub fn nested(&mut self, trips: usize, write: impl FnOnce(&mut Self)) {
        let before = (self.reals.len(), self.integers.len(), self.exits.len(), self.repeats, self.in_loop);
        self.depth += 1;
        self.repeats *= trips;
        write(self);
        self.depth -= 1;
        self.reals.truncate(before.0);
        self.integers.truncate(before.1);
        self.exits.truncate(before.2);
        (self.repeats, self.in_loop, self.latest) = (before.3, before.4, None);
    }

    pub fn affords(&self, work: usize) -> bool {
        self.repeats * work <= MOST_WORK
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + self.repeats * work);
    }

    /// The name of a variable that belongs to the construct which starts here.
    pub fn own(&self, stem: &str) -> String {
        format!("{stem}{}", self.depth + 1)
    }

    pub fn declare_once(&mut self, declaration: impl Into<String>) {
        let declaration = declaration.into();
        if !self.declarations.contains(&declaration) {
            self.declarations.push(declaration);
        }
    }

    pub fn allow_reading(&mut self, name: &str) {
        self.reals.push(Real::new(name, Shape::Scalar, Home::Local, false));
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 10;
        self.labels
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.spend(1);
        self.body += &cards("", self.depth, text.as_ref());
    }

    pub fn labelled(&mut self, label: Label, text: &str) {
        self.latest = None;
        self.body += &cards(&label.to_string(), self.depth, text);
    }

    pub fn finish(&self, heading: &str) -> String {
        let head = [heading].into_iter().chain(self.declarations.iter().chain(&self.definitions).map(String::as_str));
        head.map(|text| cards("", 0, text)).collect::<String>() + &self.body + &cards("", 0, "end")
    }
}

/// One statement in fixed form, cut at blanks where it has any.
pub fn cards(label: &str, depth: usize, mut text: &str) -> String {
    let mut start = format!("{label:>5} {}", "  ".repeat(depth));
    let mut lines = String::new();
    while start.len() + text.len() > 72 {
        let room = 72 - start.len();
        let (line, rest) = text.split_at(text[..room].rfind(' ').unwrap_or(room));
        lines += &format!("{start}{line}\n");
        (start, text) = (format!("     &{}", "  ".repeat(depth + 2)), rest.trim_start());
    }
    format!("{lines}{start}{text}\n")
}
