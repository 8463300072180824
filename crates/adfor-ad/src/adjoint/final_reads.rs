//! The reads of elements that are never written again, though their array is: the finished columns of a factorisation,
//! or the earlier rows of a table. The reverse sweep finds those where they lie.

use adfor_analysis::{Class, ClassSet, Footprint, Origin, Provisos, Specialisation};
use adfor_ir::{Stmt, StmtKind, walk_stmts};

use super::needed_reads::needed_reads;

pub struct FinalRead {
    pub class: Class,
    pub origin: Origin,
    pub provisos: Provisos,
}

/// The DO loops with derivatives that lie in no other.
pub fn outermost_loops<'a>(specialisation: Specialisation, block: &'a [Stmt]) -> Vec<&'a Stmt> {
    let own = |stmt: &'a Stmt| match stmt.kind {
        StmtKind::Do(_) if specialisation.is_active(stmt) => vec![stmt],
        StmtKind::If { .. } => stmt.blocks().into_iter().flat_map(|arm| outermost_loops(specialisation, arm)).collect(),
        _ => Vec::new(),
    };
    block.iter().flat_map(own).collect()
}

/// Those of a loop that writes their array. `later` is what is overwritten after it.
pub fn final_reads(specialisation: Specialisation, do_loop: &Stmt, later: &ClassSet) -> Vec<FinalRead> {
    let stmts = std::slice::from_ref(do_loop);
    let mut candidates = Vec::from_iter(
        needed_reads(specialisation, stmts).into_iter().map(|place| (place.symbol, Origin::Reference(place))),
    );
    walk_stmts(stmts, &mut |stmt| {
        let (StmtKind::Call { call, .. }, Some(_)) = (&stmt.kind, specialisation.callee(stmt)) else { return };
        let places =
            call.args.iter().enumerate().filter_map(|(position, arg)| Some((position, arg.as_place()?.symbol)));
        let arrays = places
            .filter(|&(_, id)| specialisation.routine[id].is_array() && specialisation.routine[id].ty.is_floating());
        candidates.extend(arrays.map(|(position, array)| (array, Origin::Argument(stmt.id(), position))));
    });
    let written = specialisation.writes(stmts);
    candidates.retain(|&(array, _)| specialisation.is_in(array, &written) && !specialisation.is_in(array, later));
    if candidates.is_empty() {
        return Vec::new();
    }
    let classes = candidates.iter().map(|&(array, _)| specialisation.class(array)).collect();
    let footprint = Footprint::new(specialisation.oracle, stmts, &classes);
    let readers = footprint.readers();
    let read = |(array, origin): (_, Origin)| {
        let provisos = readers.contains(&origin).then(|| footprint.is_final(&origin))??;
        Some(FinalRead { class: specialisation.class(array), origin, provisos })
    };
    candidates.into_iter().filter_map(read).collect()
}
