//! The main programs with which `adfor check` runs a top and its derivative at one point.
//!
//! Each reads a request: a shift for every real of the independents, then the seeds of every [`Slot`]. Its reply holds
//! the machine epsilon, the independents, the dependents, then the results of every slot. The original's program stops
//! short of the slots in both.

mod driver;
mod given;
mod input;
mod point;
mod shown;
mod trace;
mod units;

use adfor_ir::build::Names;
use adfor_ir::{Diagnostic, Name, Program, Routine, RoutineKind, Span};

use crate::job::{Generated, Job};
use crate::pipeline::{Hooks, generate_with};
use crate::prepare::{Context, Prepared};
use crate::shadows::Derivative;
use driver::Purpose;
pub use given::{Assignment, Value};
use point::Point;
pub use shown::Shown;
pub use trace::Site;
pub use units::{Units, units_for};

/// Where the values on entry come from.
#[derive(Clone, Default)]
pub struct Setting {
    pub given: Vec<Assignment>,
    /// The user's routine that sets some of them.
    pub setup: Option<Name>,
    /// Chooses all the others.
    pub seed: u32,
    /// The sizes that [`Probe::measured`] has asked for.
    pub counts: std::collections::HashMap<Name, i64>,
}

/// The part of an independent or a dependent that is compared.
#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    pub bounds: Vec<(i64, i64)>,
    pub is_complex: bool,
}

/// One kind of derivative object, such as `g$`, or one degree of the Taylor coefficients.
#[derive(Clone, PartialEq, Eq)]
pub struct Slot {
    pub prefix: String,
    pub degree: i64,
}

pub struct Probe {
    pub generated: Generated,
    pub point: Vec<Shown>,
    pub independents: Vec<Variable>,
    pub dependents: Vec<Variable>,
    pub slots: Vec<Slot>,
    pub original_driver: Program,
    pub derivative_driver: Program,
    /// Calls the derivative once and prints the results, for the user to start from.
    pub example: Program,
    pub sites: Vec<Site>,
    /// The listed variables whose sizes only a run can tell, and a program that replies with these. The rest is of use
    /// only once they are in the setting.
    pub measured: Vec<Name>,
    pub measuring_driver: Program,
}

impl Variable {
    pub fn reals(&self) -> usize {
        point::count(&self.bounds) as usize * (1 + usize::from(self.is_complex))
    }
}

impl Slot {
    /// An adjoint is seeded at the dependents and read at the independents.
    pub fn is_adjoint(&self) -> bool {
        self.prefix.contains("a$")
    }
}

/// With `traced`, the dependents are two arrays: the values that pass through calls, in the order of time, and for
/// each the number of its site, from 1.
pub fn probe(source: &Program, job: &Job, setting: &Setting, traced: bool) -> Result<Probe, Vec<Diagnostic>> {
    let job = &job.with_flat_names(source, crate::prepare::is_listable).map_err(|error| vec![error])?;
    let mut prober =
        Prober { source, setting, traced, point: None, sites: Vec::new(), parts: None, top_in_module: None };
    let mut generated = generate_with(source.clone(), job, &mut prober)?;
    let parts = prober.parts.expect("a job that is done has passed every hook");
    let mut module_procedures = source.module_procedures.clone();
    module_procedures.extend(prober.top_in_module);
    let setup = source.routines.iter().find(|own| Some(own.name()) == setting.setup.as_ref());
    module_procedures.extend(setup.and_then(|own| Some((own.name().clone(), own.linkage.home.clone()?))));
    let (top, module) = (&generated.program.routines[0], adfor_ir::print::procedures_module(&generated.program));
    module_procedures.extend(top.linkage.is_contained.then(|| (top.name().clone(), (module, top.name().clone()))));
    let [original_driver, derivative_driver, example, measuring_driver] = parts.programs.map(|routines| Program {
        routines,
        module_procedures: module_procedures.clone(),
        types: source.types.clone(),
        ..Program::default()
    });
    generated.program.routines.retain(|unit| unit.kind != RoutineKind::Main);
    let Parts { point, independents, dependents, slots, measured, .. } = parts;
    Ok(Probe {
        generated,
        point,
        independents,
        dependents,
        slots,
        original_driver,
        derivative_driver,
        example,
        sites: prober.sites,
        measured,
        measuring_driver,
    })
}

struct Prober<'a> {
    source: &'a Program,
    setting: &'a Setting,
    traced: bool,
    point: Option<Point>,
    sites: Vec<Site>,
    parts: Option<Parts>,
    top_in_module: Option<(Name, (Name, Name))>,
}

struct Parts {
    point: Vec<Shown>,
    independents: Vec<Variable>,
    dependents: Vec<Variable>,
    slots: Vec<Slot>,
    programs: [Vec<Routine>; 4],
    measured: Vec<Name>,
}

impl Hooks for Prober<'_> {
    fn calls_routines_directly(&self) -> bool {
        true
    }

    fn prepared(&mut self, prepared: &mut Prepared, names: &Names) -> Result<(), Vec<Diagnostic>> {
        let Routine { linkage, span, .. } = &self.source.routines[prepared.origins[0].unit];
        if linkage.is_private || (linkage.has_own_convention && linkage.home.is_none()) {
            let cause =
                "a check cannot call this procedure, as it is private, or is in no module and needs an interface"
                    .into();
            return Err(vec![bad_point(*span, cause, "check a routine that calls it")]);
        }
        self.top_in_module = linkage.home.clone().map(|home| (prepared.origins[0].name.clone(), home));
        let point = Point::choose(self.source, prepared, self.setting).map_err(|error| vec![error])?;
        if self.traced {
            self.sites = trace::instrument(prepared, &point, names);
        }
        self.point = Some(point);
        Ok(())
    }

    fn differentiated(&mut self, context: Context, derivative: &mut Derivative) -> Result<(), Vec<Diagnostic>> {
        let (point, target) = (self.point.as_ref().expect("the job was prepared"), &context.prepared.target);
        let top = &context.prepared.program.routines[0];
        let [independents, dependents] = [&target.independents, &target.dependents].map(|list| {
            let describe = |&id| Variable {
                name: top[id].name.clone(),
                bounds: point.bounds(top, id),
                is_complex: top[id].ty.is_complex(),
            };
            list.iter().map(describe).collect()
        });
        let [original, probe, example, sizes] =
            [Purpose::Original, Purpose::Derivative, Purpose::Example, Purpose::Sizes]
                .map(|purpose| driver::build(purpose, point, derivative, context).map_err(|error| vec![error]));
        let (slots, programs) = (driver::slots(derivative), [original?, probe?, example?, sizes?]);
        let measured = target
            .independents
            .iter()
            .chain(&target.dependents)
            .filter(|&&id| top[id].is_counted())
            .map(|&id| top[id].name.clone())
            .collect();
        let point = shown::point(point, top, &target.independents);
        self.parts = Some(Parts { point, independents, dependents, slots, programs, measured });
        Ok(())
    }
}

fn bad_point(span: Span, cause: String, remedy: impl Into<String>) -> Diagnostic {
    Diagnostic::error("bad-point", span, cause, remedy)
}
