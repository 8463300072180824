//! Variables: their shapes, their declarations and their first values.

use super::dice::{Feature, Trap};
use super::term::{STANDARD, Term};
use super::unit::Unit;

/// The reals of the COMMON block. One integer follows them.
const COMMON_REALS: i32 = 9;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Scalar,
    /// An array of one element, which is used as a scalar is.
    One,
    Vector,
    FromZero,
    AssumedSize,
    Long,
    Matrix,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Local,
    Argument,
    Saved,
    Common,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stride {
    One,
    Any,
}

#[derive(Clone)]
pub struct Real {
    pub name: String,
    pub shape: Shape,
    pub home: Home,
    pub writable: bool,
    /// The same for variables that an EQUIVALENCE joins.
    pub storage: String,
}

#[derive(Clone)]
pub struct Integer {
    pub name: String,
    pub home: Home,
    pub writable: bool,
}

impl Real {
    pub fn new(name: &str, shape: Shape, home: Home, writable: bool) -> Real {
        Real { name: name.into(), shape, home, writable, storage: name.into() }
    }

    pub fn is_array(&self) -> bool {
        self.length() > 1
    }

    pub fn length(&self) -> i32 {
        match self.shape {
            Shape::Scalar | Shape::One => 1,
            Shape::Vector | Shape::FromZero | Shape::AssumedSize => 4,
            Shape::Long | Shape::Matrix => 8,
        }
    }

    pub fn declarator(&self) -> String {
        let bounds = match self.shape {
            Shape::Scalar => "",
            Shape::One => "(1)",
            Shape::Vector => "(4)",
            Shape::FromZero => "(0:3)",
            Shape::AssumedSize => "(*)",
            Shape::Long => "(8)",
            Shape::Matrix => "(4,2)",
        };
        format!("{}{bounds}", self.name)
    }
}

impl Unit<'_> {
    /// An element, by a subscript from 1 to 4 into some run of four elements.
    pub fn element(&self, real: &Real, subscript: &str) -> String {
        let name = &real.name;
        let shifted = |offset: i32| match subscript.parse::<i32>() {
            Ok(number) => format!("{name}({})", number + offset),
            Err(_) if offset == 0 => format!("{name}({subscript})"),
            Err(_) => format!("{name}({subscript}{offset:+})"),
        };
        match real.shape {
            Shape::Scalar => name.clone(),
            Shape::One => real.declarator(),
            Shape::Vector | Shape::AssumedSize => shifted(0),
            Shape::FromZero => shifted(-1),
            Shape::Long => shifted(self.dice.between(0, 4)),
            Shape::Matrix => format!("{name}({subscript},{})", self.dice.between(1, 2)),
        }
    }

    /// An array section of four elements.
    pub fn section(&self, real: &Real, stride: Stride) -> String {
        let name = &real.name;
        let first = match real.shape {
            Shape::Matrix => return format!("{name}(:,{})", self.dice.between(1, 2)),
            Shape::Vector | Shape::FromZero if self.dice.chance(50) => return name.clone(),
            Shape::Long if stride == Stride::Any && self.dice.chance(30) => return format!("{name}(2:8:2)"),
            Shape::Long => self.dice.between(1, 5),
            Shape::FromZero => 0,
            _ => 1,
        };
        let last = first + 3;
        if stride == Stride::One || self.dice.chance(60) {
            format!("{name}({first}:{last})")
        } else {
            format!("{name}({last}:{first}:-1)")
        }
    }

    pub fn scalar_shape(&self) -> Shape {
        if self.dice.sets(Trap::OneElement) && self.dice.chance(60) { Shape::One } else { Shape::Scalar }
    }

    pub fn declare(&mut self, real: Real) {
        if real.shape != Shape::Scalar {
            self.declarations.push(format!("dimension {}", real.declarator()));
        }
        self.reals.push(real);
    }

    /// The program's COMMON block, cut into scalars and arrays in a way of this routine's own.
    pub fn declare_common(&mut self) {
        let mut members = Vec::new();
        let mut used = 0;
        while used < COMMON_REALS {
            let shapes =
                [Shape::Scalar, self.scalar_shape(), Shape::Vector, Shape::FromZero, Shape::Long, Shape::Matrix];
            let member = Real::new(&format!("c{}", used + 1), self.dice.pick(shapes), Home::Common, !self.is_pure);
            if used + member.length() <= COMMON_REALS {
                used += member.length();
                members.push(member.declarator());
                self.reals.push(member);
            }
        }
        self.declarations.push(format!("common /pool/ {}, kc", members.join(", ")));
        self.integers.push(Integer { name: "kc".into(), home: Home::Common, writable: !self.is_pure });
        self.reaches_common.set(true);
    }

    /// Declares the local variables and sets them. The statements have no labels, so an ENTRY can repeat them.
    pub fn set_locals(&mut self) {
        if self.dice.uses(Feature::Save, 60) {
            self.declare_saved();
        }
        self.line(format!("k = {}", self.integer_value()));
        self.integers.push(Integer { name: "k".into(), home: Home::Local, writable: true });
        for name in &["a", "b"][..self.dice.between(1, 2) as usize] {
            self.line(format!("{name} = {}", self.first_value()));
            self.declare(Real::new(name, Shape::Scalar, Home::Local, true));
        }
        self.set_local_array();
        if self.dice.has(Feature::Equivalence) {
            self.declare_equivalence("e", Shape::Vector);
            self.declare_equivalence("es", Shape::Scalar);
        }
        if (self.dice.sets(Trap::SizedArrays) || self.dice.sets(Trap::IntrinsicNames)) && self.dice.chance(70) {
            self.set_sized_array();
        }
        if self.dice.chance(60) {
            self.open_gates();
        }
        if self.dice.uses(Feature::Complex, 70) {
            self.set_complex_locals();
        }
        if self.dice.uses(Feature::StatementFunctions, 70) {
            self.define_statement_function();
        }
    }

    fn first_value(&self) -> String {
        if self.dice.chance(25) { self.constant().text } else { self.value(1) }
    }

    fn set_local_array(&mut self) {
        let shape = self.dice.pick([Shape::Vector, Shape::FromZero, Shape::Long, Shape::Matrix]);
        let targets: &[&str] = match shape {
            Shape::FromZero => &["w(i-1)"],
            Shape::Long => &["w(2*i-1)", "w(2*i)"],
            Shape::Matrix => &["w(i,1)", "w(i,2)"],
            _ => &["w(i)"],
        };
        self.line("do i = 1, 4");
        self.nested(4, |unit| {
            unit.integers.push(Integer { name: "i".into(), home: Home::Local, writable: false });
            for target in targets {
                unit.line(format!("{target} = {}", unit.first_value()));
            }
        });
        self.line("end do");
        self.declare(Real::new("w", shape, Home::Local, true));
    }

    fn declare_saved(&mut self) {
        let saved = Real::new("sv", self.dice.pick([Shape::Scalar, Shape::Vector]), Home::Saved, !self.is_pure);
        if self.dice.chance(50) {
            self.declarations.push("save sv, ks".into());
        }
        let values = self.dice.values(saved.length(), "d0");
        self.definitions.push(format!("data sv /{values}/, ks /{}/", self.dice.between(1, 4)));
        self.declare(saved);
        self.integers.push(Integer { name: "ks".into(), home: Home::Saved, writable: !self.is_pure });
    }

    /// A second name for part of a local or COMMON array.
    fn declare_equivalence(&mut self, name: &str, shape: Shape) {
        let hosts = self.reals.iter().filter(|real| real.is_array() && matches!(real.home, Home::Local | Home::Common));
        let host = self.dice.pick(hosts);
        let position = if shape == Shape::Scalar { self.dice.between(1, 4) } else { 1 };
        let equivalence = format!("equivalence ({name}, {})", self.element(host, &position.to_string()));
        self.declare(Real { name: name.into(), shape, ..host.clone() });
        self.declarations.push(equivalence);
    }

    /// Its argument has the name of a variable, and its value reads others.
    fn define_statement_function(&mut self) {
        let callees = std::mem::take(&mut self.callees);
        let value = self.combine(Term::standard("a".into()), self.term(1)).fit(STANDARD);
        self.callees = callees;
        self.definitions.push(format!("sf(a) = {}", value.text));
        self.local_functions.push("sf");
    }
}
