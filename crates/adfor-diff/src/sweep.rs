//! The kinds of derivative routine, and which of them a job calls for.

use adfor_analysis::{Activity, Analysis};
use adfor_ir::{Diagnostic, Expr, Name, Program};

use crate::compose::{Composition, Flow};
use crate::derivative::{Derivative, Target};
use crate::graph::Care;
use crate::job::{Driver, Job, Mode, Scheme};
use crate::linear::needs_care;
use crate::names::Names;
use crate::prepare::{self, Prepared};
use crate::reverse::{self, Reversal, Shape};
use crate::shadows::{Width, move_to_heap};
use crate::sparse::Handles;
use crate::{forward, tape, taylor};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sweep {
    /// Of this order, 1 or 2.
    Forward(u32),
    /// For the sparse drivers alone.
    Sparse(Handles),
    /// Up to this degree.
    Taylor(u32),
    Adjoint,
    /// An adjoint whose way back can run many times over one tape.
    AdjointHalves,
    /// The forward mode of the adjoint.
    SecondAdjoint,
    /// The adjoint of Taylor coefficients up to this degree.
    TaylorAdjoint(u32),
}

/// What every mode and driver works from.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub job: &'a Job,
    pub prepared: &'a Prepared,
    pub activity: &'a Activity<'a>,
    pub names: &'a Names,
}

impl Sweep {
    /// The routine that is the job's interface. Where the options are silent, the drivers decide.
    pub fn of(job: &Job) -> Sweep {
        let order = job.order.or(job.drivers.iter().map(|driver| driver.order()).max()).unwrap_or(1);
        let wants_gradient = job.drivers == [Driver::Gradient] && order == 1;
        match job.taylor_mode().or(job.mode).unwrap_or(if wants_gradient { Mode::Reverse } else { Mode::Forward }) {
            Mode::Reverse if order == 1 => Sweep::Adjoint,
            Mode::Reverse => Sweep::SecondAdjoint,
            Mode::Forward => Sweep::Forward(order),
            Mode::Taylor => Sweep::Taylor(order),
            Mode::TaylorReverse => Sweep::TaylorAdjoint(order),
        }
    }

    /// The highest order of derivative in its results.
    pub fn order(self) -> u32 {
        match self {
            Sweep::Forward(order) | Sweep::Taylor(order) => order,
            Sweep::Sparse(handles) => 1 + u32::from(handles == Handles::Pairs),
            Sweep::Adjoint | Sweep::AdjointHalves => 1,
            Sweep::SecondAdjoint => 2,
            Sweep::TaylorAdjoint(degree) => degree + 1,
        }
    }

    /// Starts the default name of the top derivative routine.
    pub fn prefix(self) -> &'static str {
        match self {
            Sweep::Forward(1) => "g$",
            Sweep::Forward(_) => "h$",
            Sweep::Sparse(handles) => handles.prefix(),
            Sweep::Taylor(_) => "t$",
            Sweep::Adjoint | Sweep::AdjointHalves => "a$",
            Sweep::SecondAdjoint => "g$a$",
            Sweep::TaylorAdjoint(_) => "a$t$",
        }
    }

    /// Starts the default name of the output file.
    pub fn file_prefix(self) -> &'static str {
        match self {
            Sweep::Forward(1) | Sweep::Sparse(_) => "g_",
            Sweep::Forward(_) => "h_",
            Sweep::Taylor(_) => "t_",
            Sweep::Adjoint | Sweep::AdjointHalves | Sweep::SecondAdjoint | Sweep::TaylorAdjoint(_) => "a_",
        }
    }

    pub fn width(self, job: &Job) -> Width {
        if matches!(self, Sweep::Sparse(_) | Sweep::Adjoint | Sweep::AdjointHalves) {
            Width::One
        } else {
            job.directions()
        }
    }

    pub fn is_adjoint(self) -> bool {
        matches!(self, Sweep::Adjoint | Sweep::AdjointHalves | Sweep::SecondAdjoint | Sweep::TaylorAdjoint(_))
    }

    /// Warnings, and errors that still leave a derivative, go to `diagnostics`.
    pub fn differentiate(
        self,
        name: &Name,
        context: Context,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Derivative, Vec<Diagnostic>> {
        let Context { job, prepared, activity, names } = context;
        let forward_options =
            |order, care| forward::Options { order, width: job.directions(), scheme: job.scheme, care };
        let (program, target) = (&prepared.program, &prepared.target);
        let mut derivative = match self {
            Sweep::Sparse(handles) => handles.differentiate(name, context, diagnostics),
            Sweep::Forward(order) => forward::differentiate(
                activity,
                target,
                forward_options(order, Care::Order(order)),
                name,
                names,
                diagnostics,
            ),
            Sweep::Taylor(degree) => taylor::differentiate(degree, false, name, context, diagnostics),
            Sweep::TaylorAdjoint(degree) => {
                let series = taylor::differentiate(degree, true, &names.global(&[name, "t"]), context, diagnostics);
                let origins = taylor::adjoint::origins(activity, &series);
                let composition = Composition::new(program, target, series, Flow::Forward, names);
                let adjoint =
                    self.adjoint(&composition.program, &composition.target, &origins, name, context, diagnostics)?;
                let mut adjoint = composition.finish(adjoint);
                taylor::adjoint::group_arguments(&mut adjoint);
                adjoint
            }
            Sweep::Adjoint | Sweep::AdjointHalves => self.adjoint(program, target, &[], name, context, diagnostics)?,
            Sweep::SecondAdjoint => {
                let mut adjoint =
                    self.adjoint(program, target, &[], &names.global(&[name, "a"]), context, diagnostics)?;
                adjoint.routines.iter_mut().for_each(tape::lower);
                let composition = Composition::new(program, target, adjoint, Flow::Reverse, names);
                // All that is recorded meets on the tape, so the program itself tells better what is at risk.
                let care = if needs_care(activity) { Care::Order(2) } else { Care::None };
                let analysis = Analysis::new(&composition.program);
                let activity = prepare::activity(&analysis, &composition.target, &prepared.passive)?;
                let mut second = forward::differentiate(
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
        let mut checkpoints = Vec::new();
        for name in &job.checkpoints {
            checkpoints.extend(copies_of(name, "--checkpoint")?);
        }
        let mut loops = Vec::new();
        for name in &job.fixed_points {
            let copies = prepared.copies_of(name, "--fixed-point")?;
            loops.extend(copies.into_iter().map(|copy| (copy, Reversal::FixedPoint(name.clone()))));
        }
        for (name, count) in &job.snapshots {
            loops.extend(copies_of(name, "--snapshots")?.into_iter().map(|name| (name, Reversal::Snapshots(*count))));
        }
        let options = reverse::Options {
            shape: if self == Sweep::AdjointHalves { Shape::Halves } else { Shape::Whole },
            // The loops of Taylor code are short.
            splits: job.scheme == Scheme::Auto && !matches!(self, Sweep::TaylorAdjoint(_)),
            is_differentiated: self == Sweep::SecondAdjoint,
            passive: &prepared.passive,
            checkpoints: &checkpoints,
            loops: &loops,
            repeat_flag: prepared.repeat_flag.as_ref(),
        };
        let (derivative, found) = reverse::differentiate(program, target, options, name, names)?;
        diagnostics.extend(found);
        Ok(derivative)
    }
}
