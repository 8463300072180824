//! What `foo$spjac` keeps for its next call: a pattern and colours that it has checked, and its derivative objects.
//! Checking, seeding and fresh memory would otherwise cost more than the sweep.

use adfor_ir::build::{allocate, at_least, is_allocated, plus, release};
use adfor_ir::{BinaryOp, Block, Call, Dim, Expr, Place, Stmt, Symbol, SymbolId, Type};
use adfor_opt::target::large_arrays::keep;

use crate::drivers::scaffold::{Scaffold, Side};
use crate::drivers::sparse_parts::{Pattern, library_call};

pub struct KnownPattern {
    /// Whether this call's arguments differ from those of the last.
    pub is_new: Expr,
    /// Where each entry stands after a single sweep. The first is 0 if that is not known.
    place: SymbolId,
    nnz: Expr,
    /// Frees all that is kept, if the pattern is empty.
    release: Stmt,
}

impl KnownPattern {
    /// Compares the arguments with the copies. If they differ, it runs `check` and allocates the objects.
    pub fn recall(driver: &mut Scaffold, pattern: Pattern, [color, ncolor]: [SymbolId; 2], check: Stmt) -> Self {
        let [nnz, ncolor] = [pattern.nnz, ncolor].map(|id| driver.builder.routine.read(id));
        let mut sizes = vec![nnz.clone(), ncolor.clone()];
        sizes.extend(driver.sizes());
        let (count, n) = (Expr::int(sizes.len() as i64), driver.count(Side::Independents));
        let now = driver.work_array("sizes$", Type::INTEGER, vec![count.clone()]);
        driver.emit((1..).zip(sizes).map(|(k, size)| Stmt::assign(Place::element(now, [Expr::int(k)]), size)));

        let mut allocations = driver.take_allocations();
        let columns = plus(count.clone(), n.clone());
        let [known, row, col, place] =
            [("known$", &columns), ("row$", &nnz), ("col$", &nnz), ("place$", &nnz)].map(|(name, extent)| {
                let symbol = Symbol::local(driver.builder.names.spell(name), Type::INTEGER).with_deferred_shape(1);
                let array = driver.builder.routine.add(symbol);
                allocations.push((array, allocate(array, [Dim::up_to(at_least(1, extent.clone()))])));
                array
            });
        let (kept, allocations): (Vec<SymbolId>, Block) = allocations.into_iter().unzip();
        keep(&mut driver.builder.routine, &kept);
        let releases = Block::from_iter(kept.iter().map(|&array| release(&driver.builder.routine, array)));

        let both = [
            vec![count, driver.builder.routine.read(now), n],
            driver.read_all(&[color]),
            pattern.arguments(driver),
            driver.read_all(&[known, row, col]),
        ]
        .concat();
        let (flag, changes) = (driver.builder.integer("changes$"), driver.integer("changes$"));
        let compare = library_call("adfor_compare_pattern", &[both.clone(), vec![changes.clone()]]);
        let copy = library_call("adfor_copy_pattern", &[both, vec![ncolor, driver.room()], driver.read_all(&[place])]);
        let is_new = Expr::binary(BinaryOp::Ne, changes, Expr::int(0));
        driver.emit([
            Stmt::assign(flag, Expr::int(1)),
            Stmt::when(is_allocated(&driver.builder.routine, known), vec![compare]),
            Stmt::when(is_new.clone(), [releases.clone(), vec![check], allocations, vec![copy]].concat()),
        ]);
        let release = Stmt::when(Expr::binary(BinaryOp::Eq, nnz.clone(), Expr::int(0)), releases);
        KnownPattern { is_new, place, nnz, release }
    }

    /// Fills `val` from the entries' places if they have any, and else by `search`.
    pub fn take_entries(&self, driver: &mut Scaffold, val: SymbolId, search: Stmt) -> Stmt {
        let &[only] = driver.variables(Side::Dependents) else { return search };
        if driver.builder.routine[only].ty != driver.real {
            return search;
        }
        let take = driver.helper("take", include_str!("../../fortran/take_entries.f"));
        let arguments = [vec![self.nnz.clone()], driver.read_all(&[self.place, driver.object(only, "g$"), val])];
        let has_places = Expr::binary(BinaryOp::Gt, driver.at(self.place, Expr::int(1)), Expr::int(0));
        Stmt::if_else(has_places, vec![Stmt::call(Call::external(take, arguments.concat()))], vec![search])
    }

    pub fn finish(self, driver: &mut Scaffold) {
        driver.emit([self.release]);
    }
}
