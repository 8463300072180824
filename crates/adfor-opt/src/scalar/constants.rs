//! The integers that unrolling makes constant: counters, the elements of DATA tables, and what is set from those.

use std::collections::{HashMap, HashSet};

use adfor_analysis::{Analysis, RoutineId};
use adfor_ir::build::{number, plus};
use adfor_ir::semantics::{holds_call, initialised, is_shared, one_for_each_target};
use adfor_ir::{BinaryOp, Data, Expr, ExprKind, ListItem, Place, Routine, Stmt, StmtKind, Subscript, SymbolId, Type};

use crate::scalar::{compare, outcome};

/// A larger table is not read.
const MOST_ELEMENTS: i64 = 1000;

/// The literals of constant variables, by their positions in storage order.
#[derive(Default)]
pub struct Tables(HashMap<(SymbolId, i64), Expr>);

impl Tables {
    pub fn of(routine: &Routine, is_constant: &dyn Fn(SymbolId) -> bool) -> Tables {
        let is_small = |id: SymbolId| routine.element_count(id).is_some_and(|count| count <= MOST_ELEMENTS);
        let (mut values, mut doubtful) = (HashMap::new(), HashSet::new());
        for data in &routine.data {
            let variables = initialised(data);
            let is_worth_reading =
                variables.iter().all(|&id| is_small(id)) && variables.iter().any(|&id| is_constant(id));
            let Some(entries) = is_worth_reading.then(|| entries(routine, data)).flatten() else {
                doubtful.extend(variables);
                continue;
            };
            // Compilers differ on an element that is set twice.
            for (element, value) in entries {
                doubtful.extend(values.insert(element, value).map(|_| element.0));
            }
        }
        values.retain(|&(id, _), _| !doubtful.contains(&id) && is_constant(id));
        Tables(values)
    }

    pub fn scalar(&self, variable: SymbolId) -> Option<&Expr> {
        self.0.get(&(variable, 0))
    }

    pub fn holds(&self, array: SymbolId) -> bool {
        self.0.contains_key(&(array, 0))
    }
}

fn entries(routine: &Routine, data: &Data) -> Option<Vec<((SymbolId, i64), Expr)>> {
    let mut entries = Vec::new();
    for part in one_for_each_target(routine, data.clone())? {
        let [ListItem::Value(Expr { kind: ExprKind::Ref(place), .. })] = &part.targets[..] else { return None };
        let values = part.values.iter().flat_map(|(count, value)| (0..*count).map(move |_| value.clone()));
        entries.extend((position(routine, place)?..).map(|at| (place.symbol, at)).zip(values));
    }
    Some(entries)
}

/// Of an element with constant subscripts, or 0 for a whole variable.
fn position(routine: &Routine, place: &Place) -> Option<i64> {
    let mut dims = place.subscripts.iter().zip(&routine[place.symbol].dims).rev();
    dims.try_fold(0i64, |outer, (subscript, dim)| {
        let Subscript::Index(index) = subscript else { return None };
        let [index, low, high] =
            [index, &dim.lower_bound(), dim.upper.as_ref()?].map(|expr| routine.integer_value(expr));
        let (extent, offset) = (high?.checked_sub(low?)?.checked_add(1)?, index?.checked_sub(low?)?);
        (0..extent).contains(&offset).then(|| outer.checked_mul(extent)?.checked_add(offset))?
    })
}

/// The scalars whose values are known at a point.
pub type Known = HashMap<SymbolId, i64>;

pub struct Constants<'a> {
    pub routine: &'a Routine,
    pub tables: &'a Tables,
    pub known: &'a Known,
}

impl Constants<'_> {
    fn in_table(&self, expr: &Expr) -> Option<&Expr> {
        let place = expr.as_place().filter(|place| self.routine.place_rank(place) == 0)?;
        self.tables.0.get(&(place.symbol, position(self.routine, place)?))
    }

    fn look_up(&self, expr: &Expr) -> Option<i64> {
        let place = expr.as_place().filter(|_| expr.ty.is_integer())?;
        self.known.get(&place.symbol).copied().or_else(|| self.routine.integer_value(self.in_table(expr)?))
    }

    pub fn value(&self, expr: &Expr) -> Option<i64> {
        let mut expr = expr.ty.is_integer().then(|| expr.clone())?;
        expr.walk_mut(&mut |part| {
            self.look_up(part).into_iter().for_each(|value| part.kind = ExprKind::Integer(value))
        });
        self.routine.integer_value(&expr).filter(|&value| i32::try_from(value.saturating_abs()).is_ok())
    }

    pub fn outcome(&self, condition: &Expr) -> Option<bool> {
        let test = |test: &Expr| match &test.kind {
            ExprKind::Binary(op, a, b) => compare(*op, self.value(a)?, self.value(b)?),
            _ => None,
        };
        outcome(condition, &test).filter(|_| !holds_call(condition))
    }

    /// Only sums and products are folded in part, since a compiler refuses a constant such as 1/0.
    fn fold(&self, index: &mut Expr) {
        if let Some(value) = self.value(index) {
            return *index = number(value as f64, Type::INTEGER);
        }
        match &mut index.kind {
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => {
                self.fold(left);
                match self.value(right) {
                    Some(value) => {
                        *index = plus(*left.clone(), Expr::int(if *op == BinaryOp::Add { value } else { -value }))
                    }
                    None => self.fold(right),
                }
            }
            ExprKind::Binary(BinaryOp::Mul, ..) | ExprKind::Paren(_) => index.children_mut(&mut |part| self.fold(part)),
            _ => {}
        }
    }

    /// Puts the constants in a statement's own subscripts, where those stay within their bounds.
    pub fn in_subscripts(&self, stmt: &mut Stmt) {
        stmt.places_mut(&mut |place| {
            let mut folded = place.clone();
            for subscript in &mut folded.subscripts {
                if let Subscript::Index(index) = subscript
                    && self.can_fold(index)
                {
                    self.fold(index);
                }
            }
            if is_within_bounds(self.routine, &folded) {
                *place = folded;
            }
        });
    }

    /// Writes out each factor from a table that is 0, 1 or -1, which costs a derivative nothing.
    pub fn in_products(&self, stmt: &mut Stmt) {
        let StmtKind::Assign { value, .. } = &mut stmt.kind else { return };
        value.walk_mut(&mut |part| {
            let (ExprKind::Binary(BinaryOp::Mul, left, right), true) = (&mut part.kind, part.ty.is_floating()) else {
                return;
            };
            let unit = |factor: &Expr| {
                let literal =
                    self.in_table(factor).filter(|literal| literal.ty == factor.ty || literal.ty.is_integer())?;
                let is_unit = self.routine.real_value(literal).is_some_and(|value| value == 0.0 || value.abs() == 1.0);
                is_unit.then(|| literal.clone().converted(factor.ty))
            };
            // A compiler would work out a constant product, and might refuse to divide by it.
            match (unit(left), unit(right)) {
                (Some(literal), _) if self.reads_storage(right) => **left = literal,
                (_, Some(literal)) if self.reads_storage(left) => **right = literal,
                _ => {}
            }
        });
    }

    fn reads_storage(&self, expr: &Expr) -> bool {
        expr.any(&mut |part| part.as_place().is_some_and(|place| self.routine[place.symbol].is_storage()))
    }

    /// Whether an expression is constant, or has a part that unrolling has made so.
    fn can_fold(&self, expr: &Expr) -> bool {
        !self.reads_storage(expr) || expr.any(&mut |part| self.look_up(part).is_some())
    }

    /// The scalar that an assignment makes constant, and its value.
    pub fn set_by(&self, stmt: &Stmt) -> Option<(SymbolId, i64)> {
        let StmtKind::Assign { target, value } = &stmt.kind else { return None };
        let symbol = &self.routine[target.symbol];
        let is_own = symbol.ty == Type::INTEGER && !symbol.is_array() && !is_shared(self.routine, target.symbol);
        Some((target.symbol, self.value(value).filter(|_| is_own)?))
    }
}

/// Whether a variable is the routine's own, and never written.
pub fn is_table(analysis: &Analysis, routine: RoutineId, variable: SymbolId) -> bool {
    let class = analysis.storage.class(routine, variable);
    analysis.storage.segment(class).is_none() && !analysis.effects(routine).writes.contains(class)
}

/// A compiler complains of a constant subscript that is out of bounds, even in a branch that is not taken.
pub fn is_within_bounds(routine: &Routine, place: &Place) -> bool {
    place.subscripts.iter().zip(&routine[place.symbol].dims).all(|(subscript, dim)| {
        let Subscript::Index(index) = subscript else { return true };
        let [low, high] = [Some(&dim.lower_bound()), dim.upper.as_ref()].map(|bound| routine.integer_value(bound?));
        routine
            .integer_value(index)
            .is_none_or(|index| low.is_none_or(|low| low <= index) && high.is_none_or(|high| index <= high))
    })
}
