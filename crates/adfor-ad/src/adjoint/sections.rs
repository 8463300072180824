//! Records a section of an array once for a whole loop, where the loop would record its elements many times over. The
//! reverse sweep through the loop reads a copy of the section.

use std::collections::HashSet;

use adfor_analysis::{ClassSet, Footprint, Origin, Section, Specialisation};
use adfor_ir::build::allocate;
use adfor_ir::{
    BinaryOp, Block, Dim, Expr, LoopControl, Place, Purpose, Stmt, StmtKind, Subscript, Symbol, SymbolId, Type,
    walk_stmts,
};

use super::Reverser;
use super::counted::{commuting_loop, counted_loop};
use super::fragment::{Fragment, Memo};
use super::needed_reads::needed_reads;

/// A section of several elements must save this many entries, to pay for its loops and its storage.
const LEAST_SAVING: u64 = 24;
/// A larger copy is allocated.
const LARGEST_FIXED_COPY: u64 = 1024;

/// The sections that would take less tape if they were recorded at this loop than if at those within it. `is_lost`
/// tells the references that the reverse sweep cannot read.
pub fn worthwhile_sections(
    specialisation: Specialisation,
    do_loop: &Stmt,
    is_lost: &dyn Fn(&Place) -> bool,
) -> Vec<Section> {
    let stmts = std::slice::from_ref(do_loop);
    let mut references = needed_reads(specialisation, stmts);
    references.retain(|place| is_lost(place));
    if references.is_empty() {
        return Vec::new();
    }
    let classes = references.iter().map(|place| specialisation.class(place.symbol)).collect();
    let footprint = Footprint::new(specialisation.oracle, stmts, &classes);
    let readers = footprint.readers();
    let lasting = references.iter().filter_map(|place| {
        let origin = Origin::Reference(place.clone());
        Some((place, readers.contains(&origin).then(|| footprint.is_final(&origin))??))
    });
    let mut sections = footprint.sections(lasting);
    sections.retain(|section| saves(section, section.inner_sizes.iter().fold(0, |sum, &own| own.saturating_add(sum))));
    sections
}

fn saves(section: &Section, otherwise: u64) -> bool {
    let overhead = if section.size == 1 { 0 } else { LEAST_SAVING };
    section.size.saturating_add(section.size.div_ceil(2)).saturating_add(overhead) <= otherwise
}

/// Whether one of its references reads each element many times. If not, it is a stencil, whose partials may be fewer
/// than its inputs.
pub fn is_reread(section: &Section) -> bool {
    section.inner_sizes.iter().any(|&inner| saves(section, inner))
}

/// `reverse` makes the loop's fragment.
pub(super) fn with_sections(
    reverser: &mut Reverser,
    stmt: &Stmt,
    written: &ClassSet,
    reverse: &dyn Fn(&mut Reverser) -> Fragment,
) -> Fragment {
    if !reverser.plan.options.records_sections {
        return reverse(reverser);
    }
    let is_lost = |place: &Place| {
        reverser.is_in(place.symbol, reverser.overwritten_from(stmt))
            && !reverser.finals.contains(place)
            && !reverser.sections.contains_key(place)
    };
    let mut sections = worthwhile_sections(reverser.specialisation, stmt, &is_lost);
    sections.retain(|section| section.provisos.is_empty());
    let (mut rereads, stencils): (Vec<&Section>, Vec<&Section>) =
        sections.iter().partition(|section| is_reread(section));
    let plain = recording(reverser, stmt, written, &rereads, reverse);
    if stencils.is_empty() {
        return plain.fragment;
    }
    rereads.extend(stencils);
    let other = recording(reverser, stmt, written, &rereads, reverse);
    // A section is copied once more than a partial is.
    let cost = |trial: &Trial| 2 * trial.records + 3 * trial.sections;
    if cost(&other) < cost(&plain) { other.fragment } else { plain.fragment }
}

struct Trial {
    fragment: Fragment,
    sections: usize,
    /// The values that the loop's own statements record.
    records: usize,
}

fn recording(
    reverser: &mut Reverser,
    stmt: &Stmt,
    written: &ClassSet,
    sections: &[&Section],
    reverse: &dyn Fn(&mut Reverser) -> Fragment,
) -> Trial {
    let copies = Vec::from_iter(sections.iter().map(|section| declare_copy(reverser, section)));
    for (section, &copy) in sections.iter().zip(&copies) {
        reverser.sections.extend(section.references.iter().map(|place| (place.clone(), in_copy(section, copy, place))));
    }
    let fragment = reverse(reverser);
    sections.iter().flat_map(|section| &section.references).for_each(|place| _ = reverser.sections.remove(place));

    let (mut named, mut records) = (HashSet::new(), 0);
    walk_stmts(&fragment.backward, &mut |inner| inner.symbols(&mut |id| _ = named.insert(id)));
    walk_stmts(&fragment.forward, &mut |inner| match &inner.kind {
        StmtKind::Push(values) => records += values.len(),
        StmtKind::Assign { target, .. } => {
            records += usize::from(reverser.builder.routine[target.symbol].purpose == Purpose::Tape)
        }
        _ => {}
    });
    let (mut memo, mut parts, mut freeing) = (Memo::default(), vec![fragment], Block::new());
    for (section, &copy) in sections.iter().zip(&copies).filter(|(_, copy)| named.contains(*copy)) {
        let mut remember = |expr: &Expr| reverser.remembered(expr, stmt, written, &mut memo);
        let bounds = Vec::from_iter(section.bounds.iter().map(|ends| ends.each_ref().map(&mut remember)));
        let test = section.tests.iter().map(remember).reduce(|all, test| Expr::binary(BinaryOp::And, all, test));
        let guarded = |block: Block| match test.clone().filter(|_| !block.is_empty()) {
            Some(test) => vec![Stmt::when(test, block)],
            None => block,
        };
        let Fragment { forward, mut backward, entries, reserves, .. } = moved(reverser, section, copy, &bounds);
        if reverser.builder.routine[copy].is_allocatable {
            backward.insert(0, allocate(copy, dimensions(section, &bounds)));
            freeing.extend(guarded(vec![StmtKind::Deallocate(vec![copy]).into()]));
        }
        parts.push(Fragment {
            forward: guarded(forward),
            backward: guarded(backward),
            entries,
            reserves,
            ..Fragment::default()
        });
    }
    let sections = parts.len() - 1;
    let mut whole = reverser.recorder().join(parts);
    whole.backward.extend(freeing);
    Trial { fragment: reverser.recorder().with_memo(whole, memo), sections, records }
}

/// A dimension in which the section has one element is none of its copy's.
fn is_kept([first, last]: &[Expr; 2]) -> bool {
    first != last
}

fn dimensions(section: &Section, bounds: &[[Expr; 2]]) -> Vec<Dim> {
    let kept = bounds.iter().zip(&section.bounds).filter(|(_, own)| is_kept(own));
    kept.map(|([first, last], _)| Dim::new(Some(first.clone()), Some(last.clone()))).collect()
}

fn declare_copy(reverser: &mut Reverser, section: &Section) -> SymbolId {
    let (builder, dims) = (&mut reverser.builder, dimensions(section, &section.bounds));
    let Symbol { name, ty, .. } = builder.routine[section.array].clone();
    if dims.is_empty() {
        return builder.temporary("c", ty);
    }
    let copy = Symbol::local(builder.names.prefixed("c$", &name), ty);
    let is_fixed = section
        .bounds
        .iter()
        .filter(|ends| is_kept(ends))
        .flatten()
        .all(|bound| builder.routine.integer_value(bound).is_some());
    builder.routine.add(if is_fixed && section.size <= LARGEST_FIXED_COPY {
        copy.with_dims(dims)
    } else {
        copy.with_deferred_shape(dims.len())
    })
}

fn in_copy(section: &Section, copy: SymbolId, element: &Place) -> Place {
    let kept = element.subscripts.iter().zip(&section.bounds).filter(|(_, ends)| is_kept(ends));
    Place {
        symbol: copy,
        subscripts: kept.map(|(subscript, _)| subscript.clone()).collect::<Vec<Subscript>>(),
        substring: None,
    }
}

/// Pushes the section, and pops it into the copy.
fn moved(reverser: &mut Reverser, section: &Section, copy: SymbolId, bounds: &[[Expr; 2]]) -> Fragment {
    let (builder, tape, mut loops) = (&mut reverser.builder, reverser.tape, Vec::new());
    let indices = bounds.iter().zip(&section.bounds).map(|([start, end], own)| {
        if !is_kept(own) {
            return start.clone();
        }
        let variable = builder.integer(&format!("j${}", loops.len() + 1));
        loops.push(LoopControl { variable, start: start.clone(), end: end.clone(), step: None });
        builder.routine.read(variable)
    });
    let element = Place::element(section.array, indices.collect::<Vec<_>>());
    let mut all =
        Fragment::recording(vec![builder.routine.read(element.clone())], vec![in_copy(section, copy, &element)]);
    for (depth, control) in loops.into_iter().enumerate() {
        let strip = builder.temporary("k", Type::LONG);
        let plain = |_: &mut adfor_ir::build::Builder, control, body| vec![Stmt::do_loop(control, body)];
        let innermost = (depth == 0).then(|| commuting_loop(builder, tape, &control, strip, &all, &plain)).flatten();
        all = innermost.unwrap_or_else(|| counted_loop(builder, tape, control, strip, all));
    }
    all
}
