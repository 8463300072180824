//! Collects the routines that the top reaches: one for each ENTRY, and one for each set of
//! procedures that is passed to it, so that every call names its callee.

use std::collections::{HashMap, HashSet, VecDeque};

use adfor_ir::build::Names;
use adfor_ir::semantics::specific_intrinsic;
use adfor_ir::{
    Arg, Call, Callee, Diagnostic, ExprKind, Name, Program, Role, Routine, Span, SymbolId, external_names,
    for_each_call,
};
use adfor_opt::normalize::{replace_assigned_labels, split_entries};
use adfor_sema::Procedures;

use crate::job::Job;

/// How many copies the procedure arguments of a program may call for.
const MOST_SPECIALISED: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Known(Callee),
    /// A procedure argument of the top, by its name there.
    Open(Name),
}

/// The procedure at each argument position that has one.
type Bindings = Vec<(usize, Binding)>;

#[derive(Clone)]
pub struct Origin {
    /// The routine's name in the source.
    pub name: Name,
    pub unit: usize,
    /// Otherwise it is a library rule, or is here only for what it may do to the storage of a reached routine.
    pub reached: bool,
    /// The dummy procedures that stand for arguments of the top.
    pub open: HashMap<SymbolId, Name>,
}

pub struct Reach<'a> {
    pub source: &'a mut Program,
    procedures: &'a Procedures,
    job: &'a Job,
    names: &'a Names,
    parts: HashMap<usize, Vec<Routine>>,
    known: HashMap<(Name, Bindings), Option<usize>>,
    /// Routines whose calls are still to be followed.
    pending: VecDeque<(usize, Bindings)>,
    /// The faults that make a name count as having no source.
    faults: HashMap<Name, Vec<Diagnostic>>,
    reaching: bool,
    pub routines: Vec<Routine>,
    pub origins: Vec<Origin>,
    pub errors: Vec<Diagnostic>,
}

impl<'a> Reach<'a> {
    /// The top, which must have source, becomes the first routine.
    pub fn from_top(
        source: &'a mut Program,
        procedures: &'a Procedures,
        job: &'a Job,
        names: &'a Names,
        top: &Name,
    ) -> Self {
        let (parts, known, pending, faults, routines, origins, errors) = Default::default();
        let mut reach = Reach {
            source,
            procedures,
            job,
            names,
            parts,
            known,
            pending,
            faults,
            reaching: true,
            routines,
            origins,
            errors,
        };
        let bindings = reach.top_bindings(top);
        reach.request(top, bindings);
        reach.follow_calls();
        reach.report_faults();
        reach.add_other_entries();
        reach
    }

    fn part(&mut self, name: &Name) -> Option<(usize, &Routine)> {
        let found = self.procedures.find(self.source, name);
        let unit = found.map_err(|errors| self.faults.insert(name.clone(), errors)).ok()??;
        let parts = self.parts.entry(unit).or_insert_with(|| {
            // Under `--standalone` the unit itself shares its saved labels with the parts.
            replace_assigned_labels(&mut self.source.routines[unit]);
            split_entries(&self.source.routines[unit])
        });
        Some((unit, parts.iter().find(|part| part.name() == name)?))
    }

    fn top_bindings(&mut self, top: &Name) -> Bindings {
        let (job, mut bindings) = (self.job, Bindings::new());
        let Some((_, routine)) = self.part(top) else { return bindings };
        let mut unused: Vec<&Name> = job.bindings.iter().map(|(argument, _)| argument).collect();
        for (position, param) in routine.signature.params.iter().enumerate() {
            let Some(symbol) = param.map(|id| &routine[id]).filter(|symbol| !symbol.is_storage()) else { continue };
            unused.retain(|&name| *name != symbol.name);
            bindings.push(match job.bindings.iter().find(|(argument, _)| *argument == symbol.name) {
                Some((_, name)) => (position, Binding::Known(Callee::External(name.clone()))),
                None => (position, Binding::Open(symbol.name.clone())),
            });
        }
        let span = routine.span;
        for name in unused {
            let cause = format!("`--bind`: `{top}` has no procedure argument `{name}`");
            self.errors.push(Diagnostic::error(
                "unknown-variable",
                span,
                cause,
                "name one that is called or declared EXTERNAL",
            ));
        }
        for (_, binding) in &mut bindings {
            if let Binding::Known(Callee::External(name)) = binding
                && self.procedures.id(name).is_none()
                && adfor_ir::intrinsics::is_intrinsic_name(name)
            {
                *binding = Binding::Known(Callee::Intrinsic(name.clone()));
            }
        }
        bindings
    }

    /// The number of the routine, if it has source.
    fn request(&mut self, name: &Name, bindings: Bindings) -> Option<usize> {
        let key = (name.clone(), bindings);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let found = self.part(name).map(|(unit, routine)| (unit, routine.clone()));
        let number = found.map(|(unit, mut routine)| {
            if !key.1.is_empty() {
                let passed = key.1.iter().map(|(_, binding)| match binding {
                    Binding::Known(Callee::External(name) | Callee::Intrinsic(name)) | Binding::Open(name) => name,
                    Binding::Known(Callee::Dummy(_)) => unreachable!("a dummy is bound before it is passed on"),
                });
                routine.signature.name =
                    self.names.global(&[name].into_iter().chain(passed).map(Name::as_str).collect::<Vec<_>>());
            }
            self.origins.push(Origin { name: name.clone(), unit, reached: self.reaching, open: HashMap::new() });
            self.routines.push(routine);
            self.pending.push_back((self.routines.len() - 1, key.1.clone()));
            self.routines.len() - 1
        });
        self.known.insert(key, number);
        number
    }

    fn follow_calls(&mut self) {
        while let Some((number, bindings)) = self.pending.pop_front() {
            if self.routines.len() > self.source.routines.len() + MOST_SPECIALISED {
                let cause = "procedures are passed as arguments in too many combinations";
                return self.errors.push(Diagnostic::error(
                    "too-large",
                    self.routines[number].span,
                    cause,
                    "choose a lower top",
                ));
            }
            let placeholder = Routine::new(adfor_ir::RoutineKind::Subroutine, self.routines[number].name().clone());
            let mut routine = std::mem::replace(&mut self.routines[number], placeholder);
            self.origins[number].open = bind(&mut routine, &bindings, &mut self.errors);
            routine.walk_calls_mut(&mut |call| self.follow(call, number));
            self.routines[number] = routine;
        }
    }

    fn follow(&mut self, call: &mut Call, caller: usize) {
        let mut bindings = Bindings::new();
        for (position, arg) in call.args.iter().enumerate() {
            bindings.extend(match arg {
                Arg::Procedure(Callee::Dummy(id), _) => {
                    self.origins[caller].open.get(id).map(|name| (position, Binding::Open(name.clone())))
                }
                Arg::Procedure(callee, _) => Some((position, Binding::Known(callee.clone()))),
                _ => None,
            });
        }
        if let Callee::External(name) = &mut call.callee
            && let Some(number) = self.request(name, bindings)
        {
            *name = self.routines[number].name().clone();
            return;
        }
        // Code without source may call what it is given.
        for name in external_names(call) {
            self.request(name, Bindings::new());
        }
    }

    /// A fault stops the job if the top reaches it other than through a passive routine.
    fn report_faults(&mut self) {
        let by_name: HashMap<&Name, usize> =
            self.routines.iter().enumerate().map(|(n, routine)| (routine.name(), n)).collect();
        let (mut seen, mut pending) = (HashSet::from([0]), vec![0]);
        while let Some(number) = pending.pop() {
            for_each_call(&self.routines[number], &mut |call, span| {
                for name in external_names(call).filter(|name| !self.job.is_overridden(name)) {
                    let faults = self.faults.remove(name).into_iter().flatten();
                    self.errors
                        .extend(faults.map(|fault| fault.with_related(span, "the top reaches it through this call")));
                    let callee = by_name.get(name).copied();
                    pending
                        .extend(callee.filter(|&n| !self.job.is_overridden(&self.origins[n].name) && seen.insert(n)));
                }
                if let Callee::External(name) = &call.callee
                    && let Some(&callee) = by_name.get(name)
                {
                    self.errors.extend(check_count(call, span, &self.routines[callee], &self.origins[callee].name));
                }
            });
        }
    }

    fn add_other_entries(&mut self) {
        self.reaching = false;
        let reached: HashSet<Name> = self.origins.iter().map(|origin| origin.name.clone()).collect();
        let units: std::collections::BTreeSet<usize> = self.origins.iter().map(|origin| origin.unit).collect();
        for unit in units {
            let has_saved =
                self.job.static_locals || self.source.routines[unit].symbols.iter().any(|symbol| symbol.saved);
            let entries: Vec<Name> = self.parts[&unit].iter().map(|part| part.name().clone()).collect();
            for name in entries.iter().filter(|&name| has_saved && !reached.contains(name)) {
                self.request(name, Bindings::new());
            }
        }
        self.follow_calls();
    }
}

fn check_count(call: &Call, span: Span, callee: &Routine, name: &Name) -> Option<Diagnostic> {
    let (given, taken) = (call.args.len(), callee.signature.params.len());
    (given != taken).then(|| {
        let cause = format!("`{name}` is called with {given} arguments, but takes {taken}");
        Diagnostic::error("argument-count", span, cause, "make the two agree")
            .with_related(callee.span, "it is defined here")
    })
}

/// Replaces dummy procedures by those that are passed, and returns those that stay open.
fn bind(routine: &mut Routine, bindings: &Bindings, errors: &mut Vec<Diagnostic>) -> HashMap<SymbolId, Name> {
    let (mut known, mut open) = (HashMap::new(), HashMap::new());
    for (position, binding) in bindings {
        let Some(&Some(dummy)) = routine.signature.params.get(*position) else { continue };
        match binding {
            _ if !matches!(routine[dummy].role, Role::Procedure { .. }) => {}
            Binding::Known(callee) => drop(known.insert(dummy, callee.clone())),
            Binding::Open(name) => drop(open.insert(dummy, name.clone())),
        }
    }
    let bound = |callee: &mut Callee| {
        if let Callee::Dummy(id) = callee
            && let Some(actual) = known.get(id)
        {
            *callee = actual.clone();
        }
    };
    routine.walk_calls_mut(&mut |call| {
        bound(&mut call.callee);
        call.args.iter_mut().for_each(|arg| {
            if let Arg::Procedure(callee, _) = arg {
                bound(callee)
            }
        });
    });
    let span = routine.span;
    routine.walk_code_mut(&mut |expr| {
        let ExprKind::Call(call) = &expr.kind else { return };
        let Callee::Intrinsic(name) = &call.callee else { return };
        let values = call.args.iter().map(|arg| arg.as_value().cloned());
        match values.collect::<Option<_>>().and_then(|values| specific_intrinsic(name, values)) {
            Some(value) if value.ty.same_storage(expr.ty) => *expr = value,
            _ => {
                let cause =
                    format!("the intrinsic `{name}` is passed to this routine, which calls it with other types");
                errors.push(Diagnostic::error("argument-type", span, cause, "pass the specific name for those types"));
            }
        }
    });
    open
}
