//! Colours for the series form of `foo$sphess`. A series yields one number for each dependent. So a single dependent
//! needs a series for each entry, but many dependents with few independents each can share series by colours.
//! Those then stand in for the first round of [`crate::drivers::series`].

use adfor_ir::build::{allocate, at_least, number, plus};
use adfor_ir::{BinaryOp, Block, Call, Dim, Expr, Intrinsic, Name, Place, Stmt, Symbol, SymbolId, Type};

use crate::drivers::scaffold::{Batch, Scaffold, Side};
use crate::drivers::series::{FirstRound, Sums};
use crate::drivers::sparse_parts::{Pattern, library_call};

pub struct Terms {
    /// The routine that finds each dependent's independents.
    pub finder: Name,
    pub pattern: Pattern,
    /// The arguments `color` and `ncolor`.
    pub colors: [SymbolId; 2],
    pub weights: SymbolId,
}

/// What `adfor_take_terms` returns, and the results of a sweep by dependent.
struct Arrays {
    color: SymbolId,
    ends: [SymbolId; 2],
    shares: [SymbolId; 3],
    results: [SymbolId; 2],
}

impl Terms {
    pub fn first_round(&self, driver: &mut Scaffold, sums: Sums, batch: &Batch) -> FirstRound {
        let (m, n) = (driver.count(Side::Dependents), driver.count(Side::Independents));
        let [is_tried, series, shares] = ["tries$", "series$", "shares$"].map(|name| driver.integer(name));
        let (pattern, colors) = (self.pattern.arguments(driver), driver.read_all(&self.colors));
        let question = [vec![m, n.clone()], pattern.clone(), vec![colors[1].clone(), is_tried.clone()]];
        let count = driver.builder.integer("series$");
        driver.emit([library_call("adfor_terms_may_pay", &question), Stmt::assign(count, Expr::int(0))]);

        let is_running = Expr::binary(BinaryOp::Gt, series.clone(), Expr::int(0));
        let (arrays, mut take) = Arrays::declare(driver, &series, &shares);
        let sizes = vec![series.clone(), shares];
        let lists = [driver.read_all(&[arrays.color]), driver.read_all(&arrays.ends), driver.read_all(&arrays.shares)];
        take.push(library_call("adfor_take_terms", &[vec![n.clone()], sizes.clone(), lists.concat()]));
        take.extend([sums.slope, sums.curve].map(|own| Stmt::assign(own, number(0.0, driver.real))));
        let usual = driver.builder.integer("sums$");
        take.extend([Stmt::assign(usual, driver.builder.routine.read(sums.total)), Stmt::assign(sums.total, series)]);
        let mut begin = driver.call_like_top(&self.finder, Vec::new());
        begin.push(library_call("adfor_plan_terms", &[vec![n], pattern, colors, sizes]));
        begin.push(Stmt::when(is_running.clone(), take));

        let end = vec![self.add_diagonals(driver, sums), Stmt::assign(count, Expr::int(0))];
        let (seed, take) = (arrays.seed(driver, batch), arrays.share(driver, self.weights, sums));
        FirstRound { runs_top: is_tried, begin, is_running, seed, take, end }
    }

    /// The curvature along two independents is twice their entry, plus that along each.
    fn add_diagonals(&self, driver: &mut Scaffold, sums: Sums) -> Stmt {
        let (e, n) = (driver.integer("e$"), driver.count(Side::Independents));
        let of = |side| driver.at(sums.curve, driver.at(side, e.clone()));
        let whole = driver.at(sums.curve, e.clone()) + (of(sums.left) + of(sums.right));
        let add = Stmt::assign(Place::element(sums.curve, [e]), whole);
        let last = driver.integer("sums$");
        Stmt::count(driver.builder.integer("e$"), plus(n, Expr::int(1)), last, vec![add])
    }
}

impl Arrays {
    /// With their allocations.
    fn declare(driver: &mut Scaffold, series: &Expr, shares: &Expr) -> (Arrays, Block) {
        let (m, n) = (driver.count(Side::Dependents), driver.count(Side::Independents));
        let (room, real, mut allocations) = (driver.room(), driver.real, Block::new());
        let mut array = |name: &str, ty, extents: &[&Expr]| {
            let symbol = Symbol::local(driver.builder.names.spell(name), ty).with_deferred_shape(extents.len());
            let array = driver.builder.routine.add(symbol);
            allocations.push(allocate(array, extents.iter().map(|&extent| Dim::up_to(at_least(1, extent.clone())))));
            array
        };
        let starts = plus(series.clone(), Expr::int(1));
        let arrays = Arrays {
            color: array("color$", Type::INTEGER, &[&n]),
            ends: ["one$", "other$"].map(|name| array(name, Type::INTEGER, &[series])),
            shares: [("start$", &starts), ("term$", shares), ("sum$", shares)]
                .map(|(name, extent)| array(name, Type::INTEGER, &[extent])),
            results: ["slopes$", "curves$"].map(|name| array(name, real, &[&room, &m])),
        };
        (arrays, allocations)
    }

    fn seed(&self, driver: &mut Scaffold, batch: &Batch) -> Block {
        driver.seed(Side::Independents, "g$", &|driver, j| {
            let has = |end| driver.indicator(driver.at(self.color, j.clone()), driver.at(end, batch.number.clone()));
            Expr::intrinsic(Intrinsic::Max, driver.real, self.ends.map(has).into())
        })
    }

    fn share(&self, driver: &mut Scaffold, weights: SymbolId, sums: Sums) -> Block {
        let [first, p, k] = ["first$", "p$", "k$"].map(|name| driver.integer(name));
        let mut out = Block::new();
        for (prefix, table) in ["g$", "h$"].into_iter().zip(self.results) {
            let store = |i, value| vec![Stmt::assign(Place::element(table, [k.clone(), i]), value)];
            out.extend(driver.gather(Side::Dependents, prefix, &store));
        }
        let arguments = [
            vec![first, p, driver.room(), driver.count(Side::Independents)],
            driver.read_all(&self.shares),
            driver.read_all(&[weights, self.results[0], self.results[1], sums.slope, sums.curve]),
        ];
        let share = driver.helper("share", include_str!("../../fortran/share_series.f"));
        out.push(Stmt::call(Call::external(share, arguments.concat())));
        out
    }
}
