//! `--parallel mpi`: the ranks take the sweeps in turn, and then unite their results.

use adfor_ir::build::{number, plus, times};
use adfor_ir::{Block, Call, Expr, Place, Range, Stmt, Subscript};

use super::Scaffold;
use super::sweeps::{Schedule, Sweeps};

pub(super) fn among_ranks(driver: &mut Scaffold, sweeps: Sweeps, restore: Block) -> Schedule {
    driver.describe("All ranks must call it, with the same arguments.");
    let [rank, ranks] = ["rank$", "ranks$"].map(|name| driver.integer(name));
    let locate = driver.helper("rank", include_str!("../../fortran/own_rank.f"));
    let unite = driver.helper("unite", include_str!("../../fortran/unite_ranks.f"));
    let before = vec![Stmt::call(Call::external(locate, [rank.clone(), ranks.clone()]))];
    let (mut clear, mut join) = (Block::new(), Block::new());
    for (array, extents) in &driver.writes.results {
        let up_to = |end: &Expr| Range { start: Some(Expr::int(1)), end: Some(end.clone()), step: None };
        let subscripts = extents.iter().map(|end| Subscript::Section(Box::new(up_to(end)))).collect();
        clear.push(Stmt::assign(Place { subscripts, ..(*array).into() }, number(0.0, driver.real)));

        let (columns, rest) = extents.split_last().expect("a result is an array");
        let rows = rest.iter().cloned().fold(Expr::int(1), times);
        let leading = driver.builder.routine[*array].dims[0].upper.clone().unwrap_or(rows.clone());
        let arguments = [rows, columns.clone(), driver.builder.routine.read(*array), leading];
        join.push(Stmt::call(Call::external(unite.clone(), arguments)));
    }
    let start = plus(times(rank, sweeps.size.clone()), Expr::int(1));
    let own = driver.in_turn(&sweeps, start, times(ranks, sweeps.size.clone()), restore);
    Schedule { before, round: [clear, vec![own], join].concat(), after: Block::new() }
}
