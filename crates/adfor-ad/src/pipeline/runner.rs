//! Runs one pass: leaves it out if the job says so, then verifies what it has made, and shows that to the hooks.

use std::cell::OnceCell;
use std::collections::HashSet;

use adfor_analysis::{Analysis, RoutineId};
use adfor_ir::build::Names;
use adfor_ir::verify::{Verdict, verify_calls, verify_normal_form, verify_routine};
use adfor_ir::{Diagnostic, Name, Routine, Span};

use crate::job::{Pass, Passes};
use crate::prepare::{Context, Prepared};
use crate::shadows::Derivative;

pub type Outcome<T = ()> = Result<T, Vec<Diagnostic>>;

pub type Rewrite<'a> = &'a dyn Fn(Context) -> Option<Prepared>;

/// What the other commands do on the way through a job.
pub trait Hooks {
    fn after(&mut self, _: Pass, _: &[&Routine]) {}

    fn prepared(&mut self, _: &mut Prepared, _: &Names) -> Result<(), Vec<Diagnostic>> {
        Ok(())
    }

    /// Whether the output is to be left without the module through which users would call it.
    fn calls_routines_directly(&self) -> bool {
        false
    }

    /// Runs even if the job is then refused.
    fn analysed(&mut self, _: Context) {}

    /// Is given the derivative that is the job's interface.
    fn differentiated(&mut self, _: Context, _: &mut Derivative) -> Result<(), Vec<Diagnostic>> {
        Ok(())
    }
}

pub struct Runner<'h> {
    pub hooks: &'h mut dyn Hooks,
    passes: Passes,
    /// The routines that the modes and drivers have written.
    derived: HashSet<Name>,
}

impl<'h> Runner<'h> {
    pub fn new(passes: Passes, hooks: &'h mut dyn Hooks) -> Self {
        Runner { hooks, passes, derived: HashSet::new() }
    }

    pub fn on_source(
        &mut self,
        pass: Pass,
        prepared: &mut Prepared,
        run: impl FnOnce(&mut Prepared) -> Outcome,
    ) -> Outcome {
        if self.passes.has(pass) {
            run(prepared)?;
        }
        self.after_source_pass(pass, prepared)
    }

    /// Runs passes that read the analyses, which are made anew after each change. Returns the program if any changed it.
    pub fn on_analysed(&mut self, context: Context, passes: &[(Pass, Rewrite)]) -> Outcome<Option<Prepared>> {
        let (mut passes, mut latest) = (passes.iter(), None::<Prepared>);
        while passes.len() > 0 {
            let prepared = latest.as_ref().unwrap_or(context.prepared);
            let analysis = latest.as_ref().map(|latest| Analysis::new(&latest.program));
            let activity = OnceCell::new();
            let mut changed = None;
            for &(pass, rewrite) in passes.by_ref() {
                if self.passes.has(pass) {
                    let own =
                        analysis.as_ref().map(|analysis| activity.get_or_init(|| prepared.activity(analysis)).as_ref());
                    let activity = own.transpose().map_err(Vec::clone)?.unwrap_or(context.activity);
                    changed = rewrite(Context { prepared, activity, ..context });
                }
                self.after_source_pass(pass, changed.as_ref().unwrap_or(prepared))?;
                if changed.is_some() {
                    break;
                }
            }
            drop(activity);
            drop(analysis);
            latest = changed.or(latest);
        }
        Ok(latest)
    }

    pub fn after_source_pass(&mut self, pass: Pass, prepared: &Prepared) -> Outcome {
        let routines = Vec::from_iter(&prepared.program.routines);
        if cfg!(debug_assertions) && pass >= Pass::Normalize {
            let normal =
                routines.iter().enumerate().filter(|(id, _)| !prepared.unsimplified.contains_key(&RoutineId(*id)));
            blame(pass, normal.into_iter().try_for_each(|(_, routine)| verify_normal_form(routine)))?;
        }
        self.after(pass, &routines)
    }

    pub fn after_differentiating(&mut self, routines: &[Routine]) -> Outcome {
        self.derived = routines.iter().map(|routine| routine.name().clone()).collect();
        let routines = Vec::from_iter(routines);
        Pass::WITHIN_DIFFERENTIATE[1..].iter().for_each(|&pass| self.hooks.after(pass, &routines));
        self.after(Pass::Differentiate, &routines)
    }

    pub fn on_output(
        &mut self,
        pass: Pass,
        routines: &mut Vec<Routine>,
        run: impl FnOnce(&mut Vec<Routine>) -> Outcome,
    ) -> Outcome {
        if self.passes.has(pass) {
            run(routines)?;
        }
        self.after(pass, &Vec::from_iter(&*routines))
    }

    pub fn on_each_routine(&mut self, pass: Pass, routines: &mut Vec<Routine>, run: fn(&mut Routine)) -> Outcome {
        self.on_output(pass, routines, |routines| {
            routines.iter_mut().for_each(run);
            Ok(())
        })
    }

    /// A release build verifies only what the analyses are about to read, and the output.
    pub fn after(&mut self, pass: Pass, routines: &[&Routine]) -> Outcome {
        self.hooks.after(pass, routines);
        if cfg!(debug_assertions) || matches!(pass, Pass::Inputs | Pass::Inline | Pass::Target) {
            blame(pass, routines.iter().try_for_each(|routine| verify_routine(routine)))?;
        }
        if cfg!(debug_assertions) {
            blame(pass, verify_calls(routines, &|routine| self.derived.contains(routine.name())))?;
        }
        Ok(())
    }
}

fn blame(pass: Pass, verdict: Verdict) -> Outcome {
    verdict.map_err(|fault| {
        let remedy = "this is a fault of adfor: please report it, with the input";
        vec![Diagnostic::error(
            "internal",
            Span::NONE,
            format!("the pass `{pass}` has made invalid code {fault}"),
            remedy,
        )]
    })
}
