//! The part of a large array in COMMON that a call of the top can touch. Old codes declare far more than they use.

use adfor_analysis::{ClassSet, Footprint, Specialisation};
use adfor_ir::build::Builder;
use adfor_ir::{Block, Place, Range, Stmt, Subscript, SymbolId, Type};

use crate::prepare::Target;

/// A smaller array is taken whole.
const FEWEST_ELEMENTS: i64 = 1000;

/// A section of an independent beyond which the top neither reads nor writes, with the statements that set its bounds
/// on entry. The variable is all of its piece of COMMON.
pub fn touched_section(
    specialisation: Specialisation,
    builder: &mut Builder,
    target: &Target,
    variable: SymbolId,
) -> Option<(Block, Place)> {
    let (routine, analysis) = (specialisation.routine, specialisation.analysis());
    let view = analysis.storage.view(specialisation.frame.routine, variable);
    let is_alone = target.listed().iter().all(|&other| other == variable || specialisation.class(other) != view.class);
    let is_suited = target.independents.contains(&variable)
        && routine.element_count(variable)? >= FEWEST_ELEMENTS
        && !routine[variable].has_long_bounds()
        && analysis.storage.segment(view.class).is_some_and(|segment| !segment.threadprivate)
        && view.bytes == view.class_bytes
        && analysis.teams.regions.is_empty();
    if !(is_suited && is_alone) {
        return None;
    }
    let footprint = Footprint::new(specialisation.oracle, &routine.body, &ClassSet::from_iter([view.class]));
    let (bounds, provisos) = footprint.touched(view.class, variable)?;
    let (mut narrow, mut whole, mut section) = (Block::new(), Block::new(), Place::from(variable));
    for (ends, dim) in bounds.into_iter().zip(&routine[variable].dims) {
        let holders = [(); 2].map(|()| builder.unshared("b", Type::INTEGER));
        narrow.extend(holders.into_iter().zip(ends).map(|(holder, end)| Stmt::assign(holder, end)));
        whole.extend(
            holders
                .into_iter()
                .zip([dim.lower_bound(), dim.upper.clone()?])
                .map(|(holder, end)| Stmt::assign(holder, end)),
        );
        let [start, end] = holders.map(|holder| Some(builder.routine.read(holder)));
        section.subscripts.push(Subscript::Section(Box::new(Range { start, end, step: None })));
    }
    let mut setup = vec![Stmt::comment(format!("The part of {} that is used:", routine[variable].name))];
    setup.extend(provisos.condition(routine).map_or(narrow.clone(), |fits| vec![Stmt::if_else(fits, narrow, whole)]));
    Some((setup, section))
}
