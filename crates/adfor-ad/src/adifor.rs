//! The top derivative routine under ADIFOR 2's conventions.
//!
//! There, every active argument and COMMON member has a derivative that the caller can see. So each of them becomes
//! both an independent and a dependent, and the objects of COMMON members move from the argument list into mirror
//! blocks.

use adfor_analysis::dummies;
use adfor_ir::{Common, Diagnostic, Dim, Expr, Name, Program, Role, Routine, Span, Symbol};

use crate::job::{Generated, Job, Width};
use crate::pipeline::{Hooks, generate_with};
use crate::prepare::Context;
use crate::shadows::{Derivative, Parameter};

pub struct Conventions<'a> {
    /// Starts the names of routines and COMMON blocks, as `g_` does.
    pub prefix: String,
    pub passes_directions: bool,
    pub passes_leading: bool,
    /// The top derivative routine as ADIFOR wrote it, whose argument list is to be kept.
    pub pinned: Option<&'a Routine>,
}

pub fn generate(source: &Program, job: &Job, conventions: &Conventions) -> Result<Generated, Vec<Diagnostic>> {
    let mut widened = job.clone();
    loop {
        let mut adapter = Adapter { conventions, visible: Vec::new(), result: None };
        let outcome = generate_with(source.clone(), &widened, &mut adapter);
        let listed = widened.independents.len() + widened.dependents.len();
        for (list, result) in [(&mut widened.independents, None), (&mut widened.dependents, adapter.result)] {
            let new = Vec::from_iter(adapter.visible.iter().cloned().chain(result).filter(|name| !list.contains(name)));
            list.extend(new);
        }
        if listed == widened.independents.len() + widened.dependents.len() {
            return outcome.map(|mut generated| {
                // The message starts with the variable's name.
                let is_asked = |cause: &str| job.dependents.iter().any(|name| cause.starts_with(&format!("`{name}`")));
                generated.warnings.retain(|warning| warning.code != "constant-dependent" || is_asked(&warning.cause));
                generated
            });
        }
    }
}

struct Adapter<'a> {
    conventions: &'a Conventions<'a>,
    /// The variables whose derivatives the caller sees.
    visible: Vec<Name>,
    /// A function's result, if it is one of them.
    result: Option<Name>,
}

impl Adapter<'_> {
    /// Whether a derivative follows the argument in the old list.
    fn is_pinned(&self, old: &Routine, top: &Routine, name: &Name) -> bool {
        let names = Vec::from_iter(old.signature.params.iter().flatten().map(|&id| &old[id].name));
        let is_derivative = |next: &Name| {
            next.starts_with(&self.conventions.prefix) && dummies(top).flatten().all(|id| top[id].name != *next)
        };
        names.windows(2).any(|pair| pair[0] == name && is_derivative(pair[1]))
    }
}

impl Hooks for Adapter<'_> {
    fn analysed(&mut self, context: Context) {
        let (specialisation, listed) = (context.activity.top(), context.prepared.target.listed());
        let (top, active) = (specialisation.routine, specialisation.active_variables());
        let members = top.commons.iter().filter(|common| common.span != Span::NONE).flat_map(|common| &common.members);
        for id in dummies(top)
            .flatten()
            .chain(members.copied())
            .filter(|&id| top[id].is_storage() && top[id].ty.is_floating())
        {
            let is_visible = match self.conventions.pinned {
                Some(old) if top[id].role == Role::Argument => self.is_pinned(old, top, &top[id].name),
                _ => active.contains(&id),
            };
            match top[id].role {
                _ if !is_visible && !listed.contains(&id) => {}
                Role::Result => self.result = Some(context.prepared.origins[0].name.clone()),
                _ => self.visible.push(top[id].name.clone()),
            }
        }
    }

    fn differentiated(&mut self, context: Context, derivative: &mut Derivative) -> Result<(), Vec<Diagnostic>> {
        let (top, width) = (context.activity.top().routine, context.job.directions());
        let (routine, room) = (&mut derivative.routines[0], Expr::int(width.most().into()));
        let (mut kept, mut mirrored, mut is_member) = (Vec::new(), Vec::new(), false);
        for (parameter, param) in derivative.parameters.drain(..).zip(std::mem::take(&mut routine.signature.params)) {
            if let Parameter::Object { of, .. } = parameter {
                is_member = top[of].is_plain_variable();
            }
            match (&parameter, param) {
                (&Parameter::Object { of, .. }, Some(object)) if is_member => mirrored.push((of, object)),
                (Parameter::Directions, Some(id)) if !self.conventions.passes_directions => {
                    routine[id].role = Role::Constant(room.clone())
                }
                (Parameter::Leading, Some(id)) if is_member || !self.conventions.passes_leading => {
                    routine[id].role = Role::Constant(room.clone())
                }
                _ => kept.push((parameter, param)),
            }
        }
        (derivative.parameters, routine.signature.params) = kept.into_iter().unzip();

        mirrored.iter().for_each(|&(_, object)| routine[object].role = Role::Variable);
        for common in top.commons.iter().filter(|common| mirrored.iter().any(|(of, _)| common.members.contains(of))) {
            let mirror = |&member| match mirrored.iter().find(|(of, _)| *of == member) {
                Some(&(_, object)) => object,
                None => {
                    let Symbol { name, ty, length, dims, .. } = top[member].clone();
                    let dims =
                        (width != Width::One).then(|| Dim::up_to(room.clone())).into_iter().chain(dims).collect();
                    routine.add(Symbol {
                        length,
                        ..Symbol::local(context.names.prefixed("g$", &name), ty).with_dims(dims)
                    })
                }
            };
            let members = common.members.iter().map(mirror).collect();
            let name = format!("{}{}", self.conventions.prefix, common.name).into();
            routine.commons.push(Common::new(name, members, true));
        }
        match self.conventions.pinned {
            Some(old) if old.signature.params.len() != routine.signature.params.len() => {
                let cause =
                    format!("this list cannot be kept: the script calls for {}", crate::pipeline::signature(routine));
                let remedy = "pin the output of this same script and source";
                Err(vec![Diagnostic::error("bad-pin", old.span, cause, remedy)])
            }
            _ => Ok(()),
        }
    }
}
