//! Taylor mode. The steps of a basic block are those of first order, taken once for each degree, after sums
//! over the lower degrees.

mod across;
mod convolutions;
pub(super) mod sums;
mod transposable;

use std::collections::HashMap;

use adfor_analysis::{ContextId, Flow};
use adfor_ir::{Block, Counts, Diagnostic, DoLoop, LoopControl, Name, Purpose, Stmt, SymbolId};
use adfor_opt::loops::Accesses;
use indexmap::IndexSet;

use crate::job::{Pass, Passes, Scheme, Width};
use crate::linear::{Grouping, Linearizer, Order, discarded_targets, for_each_update, has_gate};
use crate::prepare::Context;
use crate::rules::Care;
use crate::shadows::{Derivative, Layout};
use crate::tangent::{self, Carrier, Writer};
use convolutions::Convolutions;
use sums::{Copied, Sums};

/// The code of a basic block is many times as long as its statements.
const LONGEST_BLOCK: usize = 32;
/// With many directions, the series of a longer block do not stay in the fastest cache.
const LONGEST_BLOCK_WITH_CALLS: usize = 4;

struct Taylor {
    degree: u32,
    scheme: Scheme,
    passes: Passes,
    /// Reverse mode will be applied to the result.
    is_reversed: bool,
    /// For reverse mode, where each specialisation throws values away.
    discarded: HashMap<ContextId, Flow>,
    /// The sums over lower degrees are left to `convolutions`.
    calls_for_sums: bool,
    convolutions: Convolutions,
}

pub fn differentiate(
    degree: u32,
    is_reversed: bool,
    name: &Name,
    context: Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Derivative {
    let Context { job, prepared, activity, names } = context;
    let mut layout = Layout::new(name.clone(), vec!["t$"], job.directions());
    layout.degree = Some(degree);
    let specialisations = activity.specialisations().into_iter().filter(|_| is_reversed);
    let discarded = specialisations.map(|specialisation| (specialisation.id, specialisation.discarded())).collect();
    // Reverse mode must see the terms.
    let calls_for_sums = layout.width != Width::One && job.scheme == Scheme::Auto && !is_reversed;
    let convolutions = Convolutions::default();
    let taylor = Taylor {
        degree,
        scheme: job.scheme,
        passes: job.passes(),
        is_reversed,
        discarded,
        calls_for_sums,
        convolutions,
    };
    let mut derivative = tangent::walk(activity, &prepared.target, layout, &taylor, names, diagnostics);
    derivative.routines.extend(taylor.convolutions.routines());
    derivative
}

impl Carrier for Taylor {
    fn is_reversed(&self) -> bool {
        self.is_reversed
    }

    fn grouping(&self) -> Grouping {
        let longest = if self.calls_for_sums { LONGEST_BLOCK_WITH_CALLS } else { LONGEST_BLOCK };
        if self.scheme == Scheme::Auto { Grouping::UnaliasedBlocks { longest } } else { Grouping::Statements }
    }

    fn run(&self, writer: &mut Writer, run: &[Stmt]) -> Block {
        let mark = writer.builder.mark();
        let copied = if self.is_reversed { Copied::All } else { Copied::Nothing };
        let Series { values, degrees, .. } = self.series(writer, run, copied);
        writer.builder.release(mark);
        [values, degrees].concat()
    }

    fn do_loop(&self, writer: &mut Writer, stmt: &Stmt) -> Option<Block> {
        if writer.shadows.layout.width != Width::One || !self.passes.has(Pass::Fission) {
            return None;
        }
        let mut source = crate::linear::vector_loop(writer.specialisation, &writer.around, stmt, Accesses::Alike)?;
        source.is_final = !self.is_reversed;
        self.across_iterations(writer, &source)
    }
}

/// The code of one basic block.
struct Series {
    values: Block,
    /// The loop over the degrees.
    degrees: Block,
    /// For one direction, the storage that lasts from one degree or sum to the next, if it is all the basic block's
    /// own.
    private: Option<Vec<SymbolId>>,
}

impl Taylor {
    fn series(&self, writer: &mut Writer, run: &[Stmt], copied: Copied) -> Series {
        let (layout, specialisation) = (writer.shadows.layout, writer.specialisation);
        let (order, care) = (Order::Series(self.degree), Care::Order(self.degree + u32::from(self.is_reversed)));
        let mut linearizer = Linearizer { builder: &mut writer.builder, specialisation, order, care, hoist: true };
        let mut linearized = linearizer.run(run);
        let mut transients = linearizer.transients(run, &linearized.steps);
        let has_gate = has_gate(&linearized.steps);
        let sums = Sums::take_from(&mut linearized.steps, &mut writer.builder, specialisation, copied);
        for series in sums.series().filter(|_| self.is_reversed) {
            let object = writer.shadows.of(&mut writer.builder, series).objects[0];
            writer.builder.routine[object].name = writer.builder.names.prefixed("series$", &series.index().to_string());
            writer.builder.routine[object].purpose = Purpose::TaylorHistory;
        }
        let mut targets = Vec::new();
        for_each_update(&linearized.steps, &mut |update| targets.push(update.target.symbol));
        let is_scalar = |&id: &SymbolId| targets.contains(&id) && !writer.builder.routine[id].is_array();
        let scalars: IndexSet<SymbolId> = sums.series().filter(is_scalar).collect();
        let are_own = scalars.iter().all(|&id| transients.contains(&id) || specialisation.is_added(id));
        transients.retain(|&symbol| sums.series().all(|series| series != symbol));
        if layout.width == Width::One {
            transients.extend(sums.accumulators());
        }

        let calls = self.calls_for_sums.then(|| sums.calls(writer, &self.convolutions));
        let mut body = calls.flatten().unwrap_or_else(|| sums.code(writer, &transients));
        let steps = writer.propagate(&linearized.steps, &transients);
        body.extend(layout.for_each_direction(&mut writer.builder, steps));
        let discards = |flow| has_gate || !discarded_targets(specialisation, flow, run).is_empty();
        let counts = Counts::Degrees { may_go_unused: self.discarded.get(&specialisation.id).is_some_and(discards) };
        let degree = layout.degree_argument(&mut writer.builder).filter(|_| !body.is_empty());
        let degrees = degree.map(|degree| {
            let control = LoopControl::from_one(writer.builder.integer("g$k$"), writer.builder.routine.read(degree));
            Stmt::from(DoLoop { counts, ..DoLoop::new(control, body) })
        });
        let lasting = scalars.into_iter().chain(sums.accumulators());
        let private = are_own.then(|| lasting.map(|id| writer.derivative(&id.into(), 0, &transients).symbol).collect());
        Series { values: linearized.values, degrees: degrees.into_iter().collect(), private }
    }
}
