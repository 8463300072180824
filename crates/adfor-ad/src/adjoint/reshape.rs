//! Rewrites of the user's loops that keep their values, and leave an adjoint less to record.

use std::collections::{HashMap, HashSet};

use adfor_analysis::{ClassSet, Footprint, Origin, Provisos, Specialisation};
use adfor_ir::build::Labels;
use adfor_ir::{Block, Label, Place, Routine, Stmt, StmtId, StmtKind, walk_stmts, walk_stmts_mut};
use adfor_opt::loops::without_induction_variables;
use indexmap::IndexMap;

use super::extrema::narrowed_to_ties;
use super::overwritten::{Schedule, ToBeRecorded};
use super::sections::{is_reread, worthwhile_sections};
use crate::job::Pass;
use crate::prepare::{Context, Prepared};

/// A larger loop is not written twice.
const MOST_STATEMENTS: usize = 60;

/// The program after one of the passes `induction`, `extrema` and `versioning`, if that changes it.
pub fn reshape(pass: Pass, Context { job, prepared, activity, names }: Context) -> Option<Prepared> {
    if !activity.analysis.teams.regions.is_empty() {
        return None;
    }
    let mut by_routine: IndexMap<_, Vec<Specialisation>> = IndexMap::new();
    activity.specialisations().into_iter().for_each(|own| by_routine.entry(own.frame.routine).or_default().push(own));
    by_routine.retain(|id, all| {
        let is_free = !job.names_routine(&prepared.origins[id.index()].name) && prepared.origins[id.index()].reached;
        is_free && !all[0].routine.uses_openmp() && all.iter().all(|own| !own.frame.has_aliases())
    });
    let never = |_: Specialisation| false;
    let is_top = |own: Specialisation| own.id == activity.top().id;
    let schedule = Schedule {
        is_joint: &is_top,
        is_rerun: &never,
        has_copies: &never,
        has_reruns: false,
        finds_final_reads: true,
    };
    let to_be_recorded = (pass == Pass::Versioning).then(|| ToBeRecorded::new(activity, &schedule));
    let mut reshaped: Option<Prepared> = None;
    for (id, all) in by_routine {
        let (source, mut changes) = (all[0].routine, HashMap::new());
        let (mut routine, mut labels) = (Routine { body: Block::new(), ..source.clone() }, Labels::of(source));
        let mut provisos: IndexMap<StmtId, Provisos> = IndexMap::new();
        if let Some(to_be_recorded) = &to_be_recorded {
            all.iter()
                .for_each(|&own| find_provisos(own, to_be_recorded, &source.body, &HashSet::new(), &mut provisos));
        }
        walk_stmts(&source.body, &mut |stmt| {
            if !matches!(stmt.kind, StmtKind::Do(_)) || !all.iter().any(|own| own.is_active(stmt)) {
                return;
            }
            let new = match pass {
                Pass::Induction => without_induction_variables(all[0].oracle, stmt),
                Pass::Extrema => narrowed_to_ties(&mut routine, names, stmt),
                _ => provisos.get(&stmt.id()).and_then(|own| in_two_versions(source, stmt, own, &mut labels)),
            };
            changes.extend(new.map(|new| (stmt.id(), new)));
        });
        if !changes.is_empty() && !labels.exhausted() {
            routine.body = replaced(&source.body, &mut changes);
            reshaped.get_or_insert_with(|| prepared.clone()).program.routines[id.index()] = routine;
        }
    }
    reshaped
}

/// Of two loops in a nest, the inner one is changed.
fn replaced(block: &[Stmt], changes: &mut HashMap<StmtId, Block>) -> Block {
    let own = |stmt: &Stmt| {
        let (new, left) = (changes.remove(&stmt.id()), changes.len());
        let same = stmt.with_blocks(|inner| replaced(inner, changes));
        new.filter(|_| changes.len() == left).unwrap_or_else(|| vec![same])
    };
    block.iter().flat_map(own).collect()
}

/// Finds the outermost loops that would record much less if some subscripts were known to stay within their bounds.
/// The references that are `served` need no record as it is.
fn find_provisos(
    specialisation: Specialisation,
    to_be_recorded: &ToBeRecorded,
    block: &[Stmt],
    served: &HashSet<Place>,
    found: &mut IndexMap<StmtId, Provisos>,
) {
    for stmt in block.iter().filter(|stmt| !stmt.blocks().is_empty() && specialisation.is_active(stmt)) {
        let (mut served, mut provisos) = (served.clone(), Provisos::default());
        if matches!(stmt.kind, StmtKind::Do(_)) && can_be_copied(stmt) {
            let mut is_nested = false;
            walk_stmts(stmt.blocks()[0], &mut |inner| {
                is_nested |= matches!(inner.kind, StmtKind::Do(_) | StmtKind::Call { .. })
            });
            for read in to_be_recorded.final_reads(specialisation, stmt).iter().filter(|_| is_nested) {
                provisos.append(read.provisos.clone());
                served.extend(if let Origin::Reference(place) = &read.origin { Some(place.clone()) } else { None });
            }
            let overwritten = to_be_recorded.overwritten_from(specialisation, stmt);
            let is_lost = |place: &Place| specialisation.is_in(place.symbol, overwritten) && !served.contains(place);
            for section in
                worthwhile_sections(specialisation, std::slice::from_ref(stmt), &is_lost).into_iter().filter(is_reread)
            {
                if section.size > 1 || section.provisos.is_empty() {
                    provisos.append(section.provisos);
                    served.extend(section.references);
                }
            }
            provisos.append(parting_arguments(specialisation, stmt));
        }
        if provisos.is_empty() {
            stmt.blocks()
                .into_iter()
                .for_each(|inner| find_provisos(specialisation, to_be_recorded, inner, &served, found));
        } else {
            found.entry(stmt.id()).or_default().append(provisos);
        }
    }
}

/// Under which the calls directly in a loop pass parts of one array that do not overlap.
fn parting_arguments(specialisation: Specialisation, do_loop: &Stmt) -> Provisos {
    let mut provisos = Provisos::default();
    for call in do_loop.blocks()[0]
        .iter()
        .filter(|stmt| specialisation.callee(stmt).is_some_and(|callee| callee.frame.has_aliases()))
    {
        for (array, positions) in specialisation.repeated_arguments(call) {
            let class = specialisation.class(array);
            let footprint =
                Footprint::new(specialisation.oracle, std::slice::from_ref(do_loop), &ClassSet::from_iter([class]));
            provisos.append(footprint.parts_arguments(call.id(), class, &positions, false).unwrap_or_default());
        }
    }
    provisos
}

fn can_be_copied(stmt: &Stmt) -> bool {
    let (mut size, mut has_format) = (0, false);
    walk_stmts(std::slice::from_ref(stmt), &mut |inner| {
        size += 1;
        has_format |= matches!(
            inner.kind,
            StmtKind::Format { .. } | StmtKind::AssignLabel { .. } | StmtKind::AssignedGoto { .. }
        );
    });
    size <= MOST_STATEMENTS && !has_format
}

fn in_two_versions(routine: &Routine, stmt: &Stmt, provisos: &Provisos, labels: &mut Labels) -> Option<Block> {
    let condition = provisos.condition(routine)?;
    let mut other =
        vec![Stmt::comment("The same again, for a subscript that runs on into the next column."), stmt.clone()];
    let mut fresh: HashMap<Label, Label> = HashMap::new();
    walk_stmts_mut(&mut other, &mut |inner| {
        if let StmtKind::Label(label) = &mut inner.kind {
            *label = *fresh.entry(*label).or_insert_with(|| labels.fresh());
        }
    });
    walk_stmts_mut(&mut other, &mut |inner| inner.retarget(&mut |label| fresh.get(&label).copied().unwrap_or(label)));
    Some(vec![Stmt::if_else(condition, vec![stmt.clone()], other)])
}
