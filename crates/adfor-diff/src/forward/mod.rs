//! The walk that all forward modes share, and forward mode of first and second order.

mod calls;
mod openmp;
mod outside;
mod propagate;
mod runs;
mod top;

use std::collections::HashMap;

use adfor_analysis::{Activity, ContextId, Version, ports};
use adfor_ir::{Block, Diagnostic, Name, Role, Routine, Stmt, StmtKind, SymbolId};
use indexmap::IndexMap;

use crate::derivative::{Derivative, Target, version_names};
use crate::draft::Draft;
use crate::graph::Care;
use crate::job::Scheme;
use crate::linear::{Grouping, Piece, has_two_precisions, pieces};
use crate::names::Names;
use crate::shadows::{Layout, Shadows, Width};
use crate::split::Surroundings;

#[derive(Clone, Copy)]
pub struct Options {
    /// 1 or 2.
    pub order: u32,
    pub width: Width,
    pub scheme: Scheme,
    pub care: Care,
}

/// What a forward mode does with assignments. The walk does the rest: calls, control flow and shadows.
pub trait Carrier {
    fn grouping(&self) -> Grouping;

    /// The statements, with the code that carries their derivatives.
    fn run(&self, writer: &mut Writer, run: &[Stmt]) -> Block;

    /// Whether shadows hold derivatives themselves, so that code from outside can work on them.
    fn holds_numbers(&self) -> bool {
        true
    }

    /// Whether reverse mode will be applied to the result. It cannot see into a library.
    fn is_reversed(&self) -> bool {
        false
    }

    /// A DO loop as a whole, if there is a better form than a loop around its runs.
    fn do_loop(&self, _: &mut Writer, _: &Stmt) -> Option<Block> {
        None
    }
}

/// What the routines of one derivative share.
struct Plan<'a> {
    carrier: &'a dyn Carrier,
    layout: Layout,
    routine_names: IndexMap<ContextId, Name>,
    atomics_only_add: bool,
    names: &'a Names,
}

/// Writes the derivative routine of one version.
pub struct Writer<'a> {
    plan: &'a Plan<'a>,
    pub version: Version<'a>,
    pub draft: Draft<'a>,
    pub shadows: Shadows<'a>,
    pub around: Surroundings,
    /// The scalars that hold a derivative within one direction loop, by variable and component.
    scalars: HashMap<(SymbolId, usize), SymbolId>,
}

pub fn differentiate(
    activity: &Activity,
    target: &Target,
    options: Options,
    name: &Name,
    names: &Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> Derivative {
    let prefixes = ["g$", "h$"][..options.order as usize].to_vec();
    let layout = Layout::new(name.clone(), prefixes, options.width);
    walk(activity, target, layout, &options, names, diagnostics)
}

/// Writes a routine for each version. The top is named by the layout's stem.
pub fn walk(
    activity: &Activity,
    target: &Target,
    mut layout: Layout,
    carrier: &dyn Carrier,
    names: &Names,
    diagnostics: &mut Vec<Diagnostic>,
) -> Derivative {
    layout.has_fixed_commons = carrier.is_reversed();
    let routine_names = version_names(activity, names, &layout.stem);
    let plan =
        Plan { carrier, routine_names, atomics_only_add: crate::openmp::atomics_only_add(activity), layout, names };
    let (top, parameters) = Writer::new(&plan, activity.top(), &target.sized).top(target);
    let inner = activity.versions().into_iter().skip(1).map(|version| Writer::new(&plan, version, &[]).inner());
    let routines = [top].into_iter().chain(inner).collect();
    diagnostics.append(&mut plan.layout.diagnostics.borrow_mut());
    Derivative { routines, parameters, heap: plan.layout.heap.take() }
}

impl<'a> Writer<'a> {
    fn new(plan: &'a Plan<'a>, version: Version<'a>, sized: &'a [SymbolId]) -> Self {
        let mut draft = Draft::like(version.routine, plan.routine_names[&version.id].clone(), plan.names);
        draft.routine.recursive |= version.analysis().calls.is_recursive(version.frame.routine);
        draft.routine.copy_comments(version.routine);
        Writer {
            plan,
            version,
            draft,
            shadows: Shadows::new(&plan.layout, version, sized),
            around: Surroundings::new(version),
            scalars: HashMap::new(),
        }
    }

    /// A routine that only other derivative routines call.
    fn inner(mut self) -> Routine {
        let mut params: Vec<_> = self.plan.layout.counts(&mut self.draft).into_iter().map(Some).collect();
        for (port, is_active) in ports(self.version.routine).zip(self.version.active_ports()) {
            params.push(port);
            if let Some(variable) = port.filter(|_| is_active) {
                let (shadow, leading) = self.shadows.declare_arguments(&mut self.draft, variable, false);
                params.extend(shadow.objects.iter().copied().chain(leading).map(Some));
                self.shadows.adopt(variable, shadow);
            }
        }
        self.draft.routine.signature.params = params;
        let body = self.block(&self.version.routine.body);
        self.finish(Block::new(), body)
    }

    pub fn block(&mut self, stmts: &[Stmt]) -> Block {
        let carrier = self.plan.carrier;
        let mut out = Block::new();
        for piece in pieces(self.version, stmts, carrier.grouping()) {
            match piece {
                // Storage may be cleared in one precision and read in another.
                Piece::Run([stmt @ Stmt { kind: StmtKind::Assign { target, value }, .. }])
                    if has_two_precisions(self.version, stmt)
                        && !self.version.is_varied_value(stmt, value)
                        && self.plan.layout.has_entries() =>
                {
                    out.extend(self.shadows.zero(&mut self.draft, target));
                    out.push(stmt.clone());
                }
                Piece::Run(run) => out.extend(carrier.run(self, run)),
                Piece::Other(stmt) => out.extend(match &stmt.kind {
                    StmtKind::Call { .. } => self.call(stmt),
                    StmtKind::OpenMp(construct) => self.construct(stmt, construct),
                    _ => carrier.do_loop(self, stmt).unwrap_or_else(|| vec![self.around_blocks(stmt)]),
                }),
            }
        }
        out
    }

    /// The statement as it is, around the derivatives of its blocks.
    fn around_blocks(&mut self, stmt: &Stmt) -> Stmt {
        let mut copy = stmt.with_blocks(|inner| self.block(inner));
        // The iterations may share the derivative of a scalar.
        if let StmtKind::Do(do_loop) = &mut copy.kind {
            do_loop.independent &= !self.version.is_active(stmt);
        }
        copy
    }

    /// Zeroes the local derivatives that code without a derivative may leave undefined.
    fn zero_opaque_locals(&mut self) -> Block {
        let (version, analysis) = (self.version, self.version.analysis());
        let opaque = analysis.effects(version.frame.routine).opaque_writes.intersection(version.needed_on_entry());
        let mut out = Block::new();
        for variable in version.routine.symbol_ids() {
            let class = version.class(variable);
            let is_local =
                version.routine[variable].role == Role::Variable && analysis.storage.segment(class).is_none();
            if is_local && opaque.contains(class) && self.shadows.has(variable) {
                out.extend(self.shadows.zero(&mut self.draft, &variable.into()));
            }
        }
        out
    }

    /// `checks` run before anything is allocated.
    fn finish(mut self, checks: Block, mut body: Block) -> Routine {
        let zeroing = self.zero_opaque_locals();
        for (&(variable, _), &scalar) in &self.scalars {
            if self.shadows.has(variable) {
                self.draft.routine[scalar].name = self.plan.names.join(&[&self.draft.routine[scalar].name, ""]);
            }
        }
        let allocations = self.shadows.finish(&mut self.draft, &mut body);
        Routine { body: [checks, allocations, zeroing, body].into_iter().flatten().collect(), ..self.draft.routine }
    }
}
