//! Writes each kind of derivative routine, by one mode or by one after another.

mod compose;
mod taylor_adjoint;

use adfor_analysis::Analysis;
use adfor_ir::{Diagnostic, Expr, Name, Program};

use self::compose::{Composition, FirstMode};
use crate::adjoint::{self, Sites, TopForm};
use crate::job::{DerivativeKind, Job, Pass, stop_at_errors};
use crate::linear::needs_care;
use crate::prepare::{self, Context, Places, Target};
use crate::rules::Care;
use crate::shadows::{Derivative, move_to_heap};
use crate::tangent::{self, taylor};
use crate::tape;

impl DerivativeKind {
    /// Warnings, and errors that still leave a derivative, go to `diagnostics`. Such a derivative is not fit for a
    /// second mode.
    pub fn differentiate(
        self,
        name: &Name,
        context: Context,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Derivative, Vec<Diagnostic>> {
        let Context { job, prepared, activity, names } = context;
        let forward_options = |order, care| tangent::Options {
            order,
            width: job.directions(),
            scheme: job.scheme,
            passes: job.passes(),
            care,
        };
        let (program, target) = (&prepared.program, &prepared.target);
        let mut derivative = match self {
            DerivativeKind::Sparse(handles) => handles.differentiate(name, context, diagnostics),
            DerivativeKind::Forward(order) => tangent::differentiate(
                activity,
                target,
                forward_options(order, Care::Order(order)),
                name,
                names,
                diagnostics,
            ),
            DerivativeKind::Taylor(degree) => taylor::differentiate(degree, false, name, context, diagnostics),
            DerivativeKind::PackedSeries(degree) => {
                tangent::sparse::series::differentiate(degree, name, context, diagnostics)
            }
            DerivativeKind::TaylorAdjoint(degree) | DerivativeKind::SplitTaylorAdjoint(degree) => {
                let single = self.is_split().then(|| Job { width: Some(1), ..job.clone() });
                let context = Context { job: single.as_ref().unwrap_or(job), ..context };
                let series = taylor::differentiate(degree, true, &names.global(&[name, "t"]), context, diagnostics);
                stop_at_errors(diagnostics)?;
                let origins = taylor_adjoint::origins(activity, &series);
                let composition = Composition::new(program, target, series, FirstMode::Forward, names);
                let adjoint =
                    self.adjoint(&composition.program, &composition.target, &origins, name, context, diagnostics)?;
                let mut adjoint = composition.finish(adjoint);
                taylor_adjoint::group_arguments(&mut adjoint);
                adjoint
            }
            DerivativeKind::Adjoint | DerivativeKind::SplitAdjoint => {
                self.adjoint(program, target, &[], name, context, diagnostics)?
            }
            DerivativeKind::SecondAdjoint => {
                let mut adjoint =
                    self.adjoint(program, target, &[], &names.global(&[name, "a"]), context, diagnostics)?;
                stop_at_errors(diagnostics)?;
                adjoint.routines.iter_mut().for_each(tape::lower);
                let composition = Composition::new(program, target, adjoint, FirstMode::Reverse, names);
                // All that is recorded meets on the tape, so the program itself tells better what is at risk.
                let care = if needs_care(activity) { Care::Order(2) } else { Care::None };
                let analysis = Analysis::new(&composition.program);
                let activity = prepare::activity(&analysis, &composition.target, &prepared.passive)?;
                let mut second = tangent::differentiate(
                    &activity,
                    &composition.target,
                    forward_options(1, care),
                    name,
                    names,
                    diagnostics,
                );
                let top = &mut second.routines[0];
                let rows = job.width.map_or_else(
                    || top.read(top.signature.params[0].expect("g$p$ comes first")),
                    |width| Expr::int(width.into()),
                );
                tape::set_rows(top, &rows);
                composition.finish(second)
            }
        };
        // No shadow outlasts the call, so neither need the targets of its pointers. The products of a root lie
        // within another call.
        if target.top.index() == 0
            && prepared
                .program
                .routines
                .iter()
                .flat_map(|own| &own.symbols)
                .any(|own| own.attributes.pointer && (own.ty.is_floating() || own.ty.is_derived()))
        {
            adfor_ir::build::before_each_return(
                &mut derivative.routines[0].body,
                &[adfor_ir::Stmt::storage(adfor_ir::Action::Release, Vec::new())],
            );
        }
        move_to_heap(&mut derivative, names);
        Ok(derivative)
    }

    /// `program` holds the prepared routines, and perhaps a derivative of them. `origins` then pairs
    /// their names with those of their derivatives.
    fn adjoint(
        self,
        program: &Program,
        target: &Target,
        origins: &[(Name, Name)],
        name: &Name,
        context: Context,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Derivative, Vec<Diagnostic>> {
        let Context { job, prepared, names, .. } = context;
        let copies_of = |name, option| -> Result<Vec<Name>, Vec<Diagnostic>> {
            let copies = prepared.copies_of(name, option)?;
            let derived = origins.iter().filter(|(origin, _)| copies.contains(origin)).map(|(_, own)| own.clone());
            Ok(if origins.is_empty() { copies } else { derived.collect() })
        };
        // In the other kinds, a zero adjoint may have a derivative or may be one of many.
        let mut checkpoints = if self == DerivativeKind::Adjoint { prepared.library.lazy.clone() } else { Vec::new() };
        for name in &job.checkpoints {
            checkpoints.extend(copies_of(name, "--checkpoint")?);
        }
        let mut loops = Vec::new();
        for (name, count) in &job.snapshots {
            loops.extend(copies_of(name, "--snapshots")?.into_iter().map(|name| (name, *count)));
        }
        let places = Places::new(&prepared.program);
        let source_name = |name: &Name| {
            let name = origins.iter().find(|(_, derived)| derived == name).map_or(name, |(origin, _)| origin);
            let (_, origin) =
                prepared.program.routines.iter().zip(&prepared.origins).find(|(own, _)| own.name() == name)?;
            origin.reached.then(|| origin.name.clone())
        };
        let options = adjoint::Options {
            profile: job.profile.then_some(Sites { places: &places, source_name: &source_name }),
            form: if self.is_split() { TopForm::Split } else { TopForm::Whole },
            merges_partials: job.passes().has(Pass::Cse),
            fuses_sweeps: job.passes().has(Pass::FuseSweeps),
            // The loops of Taylor code are short.
            has_fission: job.passes().has(Pass::Fission) && self.degree().is_none(),
            records_sections: job.passes().has(Pass::Sections) && self.degree().is_none(),
            vectorises: job.passes().has(Pass::Lanes) && self != DerivativeKind::SecondAdjoint,
            is_differentiated: self == DerivativeKind::SecondAdjoint,
            passive: &prepared.passive,
            checkpoints: &checkpoints,
            lazy: &prepared.library.lazy,
            loops: &loops,
            repeat_flag: prepared.repeat_flag.as_ref(),
        };
        let (derivative, found) = adjoint::differentiate(program, target, options, name, names)?;
        diagnostics.extend(found);
        Ok(derivative)
    }
}
