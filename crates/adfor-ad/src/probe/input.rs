//! One variable that has a value on entry: the statements that set it, and how it is shown.

use adfor_analysis::RoutineId;
use adfor_ir::build::{Builder, number, plus, times};
use adfor_ir::{Block, Category, Diagnostic, Dim, Expr, Implied, Intrinsic, Name, Place, Stmt, Symbol, SymbolId, Type};

use super::point::count;
use super::shown::{PICKED, Shown, first_values, left_by};
use super::{Assignment, Value, bad_point};

/// The k-th seeded real is `(LEAST + (k mod PERIOD)^3 mod SPREAD)/1000`. That lies in the domain of every intrinsic but
/// ACOSH, and the cube keeps a matrix of such numbers from being singular.
const PERIOD: i64 = 1009;
const SPREAD: i64 = 787;
const LEAST: i64 = 200;
/// A longer array is seeded in a loop.
const MOST_LITERALS: i64 = 30;

pub struct Input {
    pub routine: RoutineId,
    pub id: SymbolId,
    pub symbol: Symbol,
    pub bounds: Vec<(i64, i64)>,
    /// What the last extent has beyond `bounds`; zero if the extent is declared.
    pub spare: i64,
    pub given: Vec<Assignment>,
    pub is_seeded: bool,
    pub is_read: bool,
    /// The seeded value of an integer. An array counts from 1 up to it, again and again.
    pub integer: i64,
    /// Where its seeded reals start in the sequence.
    start: i64,
}

pub fn dims(bounds: &[(i64, i64)]) -> Vec<Dim> {
    let dim = |&(lower, upper): &(i64, i64)| Dim::new((lower != 1).then(|| integer(lower)), Some(integer(upper)));
    bounds.iter().map(dim).collect()
}

pub fn integer(value: i64) -> Expr {
    number(value as f64, Type::INTEGER)
}

impl Input {
    pub fn new(routine: RoutineId, id: SymbolId, symbol: Symbol, is_seeded: bool, is_read: bool, seed: u32) -> Input {
        let start =
            symbol.name.bytes().fold(i64::from(seed), |hash, byte| (hash * 131 + 37 * i64::from(byte)) % PERIOD);
        Input {
            routine,
            id,
            symbol,
            bounds: Vec::new(),
            spare: 0,
            given: Vec::new(),
            is_seeded,
            is_read,
            integer: 0,
            start,
        }
    }

    pub fn given_integer(&self) -> Option<i64> {
        let is_integer = self.symbol.ty.is_integer() && !self.symbol.is_array();
        self.given.last()?.values.first()?.1.integer().filter(|&value| is_integer && i32::try_from(value).is_ok())
    }

    pub fn declared_bounds(&self) -> Vec<(i64, i64)> {
        let mut bounds = self.bounds.clone();
        bounds.last_mut().into_iter().for_each(|(_, upper)| *upper += self.spare);
        bounds
    }

    /// The place in storage order, from 0, at which an assignment starts.
    fn offset(&self, given: &Assignment) -> Option<i64> {
        let mut pairs = given.subscripts.iter().zip(&self.bounds).rev();
        let offset = pairs.try_fold(0, |offset, (&index, &(lower, upper))| {
            (lower..=upper).contains(&index).then(|| offset * (upper - lower + 1) + index - lower)
        });
        offset.filter(|_| given.subscripts.is_empty() || given.subscripts.len() == self.bounds.len())
    }

    pub fn check_given(&self) -> Result<(), Diagnostic> {
        for given in &self.given {
            given.values.iter().try_for_each(|(_, value)| given.literal(value, self.symbol.ty).map(drop))?;
            if self.offset(given).is_none_or(|offset| offset.saturating_add(given.count()) > count(&self.bounds)) {
                let cause =
                    format!("these values do not fit in `{}`, whose size is {}", given.name, count(&self.bounds));
                return Err(bad_point(given.span, cause, "check the subscripts and the integers in its bounds"));
            }
        }
        Ok(())
    }

    fn seeded(&self, position: i64) -> Value {
        let real = |k: i64| format!("0.{}", LEAST + ((self.start + k) % PERIOD).pow(3) % SPREAD);
        match self.symbol.ty.category {
            Category::Integer if self.symbol.is_array() => Value::Number((position % self.integer + 1).to_string()),
            Category::Integer => Value::Number(self.integer.to_string()),
            Category::Real => Value::Number(real(position)),
            Category::Complex => Value::Complex(real(2 * position), real(2 * position + 1)),
            Category::Logical => Value::Logical(false),
            Category::Character | Category::Derived => Value::Text(" ".into()),
        }
    }

    /// What [`Input::seeded`] gives, for a position that is known at run time.
    fn seeded_at(&self, position: Expr) -> Expr {
        let ty = self.symbol.ty;
        let real = |k: Expr| seeded_real(k, self.start, ty);
        let twice = times(Expr::int(2), position.clone());
        match ty.category {
            Category::Integer => plus(remainder(position, self.integer), Expr::int(1)),
            Category::Real => real(position),
            Category::Complex => {
                Expr::intrinsic(Intrinsic::Cmplx, ty, vec![real(twice.clone()), real(plus(twice, Expr::int(1)))])
            }
            Category::Logical | Category::Character | Category::Derived => self.literal(&self.seeded(0)),
        }
    }

    fn literal(&self, value: &Value) -> Expr {
        value.literal(self.symbol.ty).expect("the value was checked")
    }

    /// The element at a position in storage order.
    fn element(&self, position: Expr) -> Place {
        let mut slice = 1;
        let indices = self.bounds.iter().enumerate().map(|(rank, &(lower, upper))| {
            let (stride, extent, is_last) = (slice, (upper - lower + 1).max(1), rank + 1 == self.bounds.len());
            slice *= extent;
            if let adfor_ir::ExprKind::Integer(position) = position.kind {
                return integer(lower + if is_last { position / stride } else { position / stride % extent });
            }
            let steps = if stride == 1 { position.clone() } else { position.clone() / Expr::int(stride) };
            plus(if is_last { steps } else { remainder(steps, extent) }, Expr::int(lower))
        });
        Place::element(self.id, indices.collect::<Vec<_>>())
    }

    fn fill(&self, builder: &mut Builder, first: i64, count: i64, value: impl FnOnce(Expr) -> Expr) -> Stmt {
        let counter = builder.integer("k$");
        let position = builder.routine.read(counter);
        let store = Stmt::assign(self.element(position.clone()), value(position));
        Stmt::count(counter, Expr::int(first), Expr::int(first + count - 1), vec![store])
    }

    pub fn set_seeded(&self, builder: &mut Builder) -> Block {
        let total = count(&self.declared_bounds());
        let is_given = self.given.iter().any(|given| given.count() == total);
        let one = |k| Stmt::assign(self.element(Expr::int(k)), self.literal(&self.seeded(k)));
        match total {
            _ if !self.is_seeded || is_given => Block::new(),
            ..=MOST_LITERALS => (0..total).map(one).collect(),
            _ => vec![self.fill(builder, 0, total, |position| self.seeded_at(position))],
        }
    }

    pub fn set_given(&self, builder: &mut Builder) -> Block {
        let runs = self.given_runs().map(|(first, repeats, value)| match repeats {
            1 => Stmt::assign(self.element(Expr::int(first)), self.literal(value)),
            _ => self.fill(builder, first, repeats, |_| self.literal(value)),
        });
        runs.collect()
    }

    /// Each given value, after its first position and its count.
    fn given_runs(&self) -> impl Iterator<Item = (i64, i64, &Value)> {
        self.given.iter().flat_map(|given| {
            given.values.iter().scan(
                self.offset(given).expect("the subscripts were checked"),
                |next, (repeats, value)| {
                    *next += repeats;
                    Some((*next - repeats, *repeats, value))
                },
            )
        })
    }

    pub fn shown(&self, setup: Option<&Name>) -> Option<Shown> {
        let is_shown = match self.symbol.attributes.implied {
            // The bounds of the array show its extents, and every OPTIONAL argument is passed.
            Some(Implied::Extent) => !self.given.is_empty(),
            Some(Implied::Presence) => false,
            _ => self.is_read || !self.given.is_empty(),
        };
        let total = count(&self.bounds);
        let given =
            |k: i64| self.given_runs().filter(|(first, repeats, _)| (*first..first + repeats).contains(&k)).last();
        let is_given = self.given.iter().map(Assignment::count).sum::<i64>() >= total;
        let source = match setup {
            _ if is_given => String::new(),
            Some(name) => left_by(name),
            None if self.is_seeded && self.given.is_empty() => PICKED.into(),
            None if self.is_seeded => format!("the rest {PICKED}"),
            None => "as DATA leaves it, or zero".into(),
        };
        let is_known = is_given || (self.is_seeded && setup.is_none());
        let value = |k| given(k).map_or_else(|| self.seeded(k).to_string(), |(_, _, value)| value.to_string());
        let values = if is_known { first_values((0..total).map(value)) } else { Vec::new() };
        let remarks = [source.as_str(), if self.spare > 0 { "extent assumed" } else { "" }];
        let remark = Vec::from_iter(remarks.into_iter().filter(|remark| !remark.is_empty())).join("; ");
        is_shown.then(|| Shown { name: self.symbol.name.clone(), bounds: self.bounds.clone(), values, remark })
    }
}

pub fn remainder(value: Expr, divisor: i64) -> Expr {
    Expr::intrinsic(Intrinsic::Mod, Type::INTEGER, vec![value, Expr::int(divisor)])
}

/// The seeded real that lies `k` places after `start` in the sequence.
pub fn seeded_real(k: Expr, start: i64, ty: Type) -> Expr {
    let base = remainder(plus(k, Expr::int(start)), PERIOD);
    plus(remainder(Expr::binary(adfor_ir::BinaryOp::Pow, base, Expr::int(3)), SPREAD), Expr::int(LEAST))
        / number(1000.0, ty)
}
