//! Rules for BLAS and LAPACK. A rule is Fortran that joins the program in the routine's place: it
//! has the library compute the values, and says in differentiable statements how they change.

mod factors;
mod finish;
mod templates;

use std::collections::{BTreeSet, HashMap};

use adfor_analysis::Activity;
use adfor_ir::build::Names;
use adfor_ir::{
    Arg, Call, Callee, Declared, Expr, Name, Program, Routine, Stmt, StmtKind, SymbolId, Tuned, for_each_call,
};

pub use self::templates::expand;
use self::templates::{Kind, Precision, Template, named, templates};

#[derive(Clone, Default)]
pub struct Library {
    /// Routines that the output may need as they are.
    pub plain: Vec<Routine>,
    /// The library's own routines, by the names under which the rules call them.
    pub originals: HashMap<Name, Name>,
    known: HashMap<(&'static str, Precision), Name>,
}

struct Adoption<'a> {
    library: Library,
    program: &'a mut Program,
    order: u32,
    names: &'a Names,
}

/// Adds the rules for the calls that have no source, other than those that the user `covers`.
pub fn add_rules(program: &mut Program, covers: &dyn Fn(&Name) -> bool, order: u32, names: &Names) -> Library {
    let (mut called, mut calls) = (BTreeSet::new(), BTreeSet::new());
    for routine in &program.routines {
        for_each_call(routine, &mut |call, _| {
            if let Callee::External(name) = &call.callee {
                called.insert(name.clone());
                calls.insert((name.clone(), call.args.len()));
            }
        });
    }
    program.routines.iter().for_each(|routine| _ = called.remove(routine.name()));
    called.retain(|name| !covers(name));
    let mut adoption = Adoption { library: Library::default(), program, order, names };
    for template in templates().filter(|template| template.kind == Kind::Rule) {
        for precision in [Precision::Double, Precision::Single] {
            let name = Name::from(precision.name(template.name));
            // A routine that is called with other arguments only shares the name.
            let fits = |count| calls.iter().all(|(callee, given)| *callee != name || *given == count);
            if called.contains(&name) && fits(template.routine(precision, order).signature.params.len()) {
                adoption.add(template, precision);
            }
        }
    }
    adoption.library
}

/// The program, with the calls whose factors only solve as the library's own call and a step for the solution.
pub fn spare_factors(library: Library, activity: &Activity, order: u32, names: &Names) -> (Program, Library) {
    let analysis = activity.analysis;
    let sites: Vec<_> = analysis.routine_ids().map(|id| (id, library.solving_sites(activity, id))).collect();
    let mut program = analysis.program.clone();
    let mut adoption = Adoption { library, program: &mut program, order, names };
    for (id, sites) in sites.iter().filter(|(_, sites)| !sites.is_empty()) {
        adoption.program.routines[id.index()].body = adoption.spare(&analysis.routine(*id).body, sites);
    }
    let library = adoption.library;
    (program, library)
}

impl Adoption<'_> {
    fn spare(&mut self, stmts: &[Stmt], sites: &[factors::Site]) -> Vec<Stmt> {
        let mut out = Vec::new();
        for stmt in stmts {
            let Some(site) = sites.iter().find(|site| site.stmt.id() == stmt.id()) else {
                out.push(stmt.with_blocks(|inner| self.spare(inner, sites)));
                continue;
            };
            let rule = named(site.form.name);
            let written = rule.listed(&rule.routine(site.precision, self.order));
            let values = Callee::External(self.original(&site.precision.name(rule.name).into(), &written));
            let mut calls = vec![Call { callee: values, ..site.call.clone() }];
            if let Some(step) = site.form.solved.map(named) {
                // `gesv` has the arguments of `getrs`, but for the first.
                let trans = (rule.name == "dgesv").then(|| Arg::Value(Expr::text("n")));
                let args = trans.into_iter().chain(site.call.args.iter().cloned()).collect();
                calls.push(Call { args, ..Call::external(self.add(step, site.precision), []) });
            }
            out.extend(calls.into_iter().map(|call| Stmt::from(StmtKind::Call { call, result: None }).at(stmt.span)));
        }
        out
    }

    fn add(&mut self, template: Template, precision: Precision) -> Name {
        if let Some(name) = self.library.known.get(&(template.name, precision)) {
            return name.clone();
        }
        let name: Name = match (template.kind, precision) {
            (Kind::Rule, _) => precision.name(template.name).into(),
            (_, Precision::Double) => self.names.private(&[template.name]),
            (_, Precision::Single) => self.names.private(&[template.name, "s"]),
        };
        self.library.known.insert((template.name, precision), name.clone());
        let mut routine = template.routine(precision, self.order);
        let listed = template.listed(&routine);
        let params = routine.signature.params.iter().flatten();
        let arguments: Vec<Arg> = params.map(|&param| Arg::Value(routine.read(param))).collect();
        routine.walk_calls_mut(&mut |call: &mut Call| {
            let Callee::External(callee) = &mut call.callee else { return };
            *callee = match templates().find(|other| other.name == *callee) {
                None => {
                    call.args.clone_from(&arguments);
                    self.original(&name, &listed)
                }
                Some(other) if other.kind == Kind::Rule => self.original(&precision.name(other.name).into(), &[]),
                Some(other) => self.add(other, precision),
            };
        });
        routine.signature.name = name.clone();
        routine.signature.result.inspect(|&result| routine[result].name = name.clone());
        match template.kind {
            Kind::Rule => self.program.routines.push(routine),
            Kind::Step => {
                let mut add = |name| self.add(named(name), precision);
                let tuned = template.tuned.map(|routine| Tuned { routine: add(routine), gather: add("gather") });
                self.program.declared.insert(name.clone(), Declared::ChangesDerivatives { requires: listed, tuned });
                self.program.routines.push(routine);
            }
            Kind::Plain => {
                self.program.declared.insert(name.clone(), Declared::ChangesValues(listed));
                self.library.plain.push(routine);
            }
        }
        name
    }

    /// A name for the library's own routine, as its real name is the rule's.
    fn original(&mut self, name: &Name, written: &[usize]) -> Name {
        let alias = self.names.global(&[name, "values"]);
        self.program.declared.insert(alias.clone(), Declared::ChangesValues(written.to_vec()));
        self.library.originals.insert(alias.clone(), name.clone());
        alias
    }
}

/// The arguments of a tuned step: those up to its matrix and that matrix's view, then each array
/// in which it is linear, with its view.
pub fn split_at_operands(routine: &Routine, call: &Call) -> (Vec<Expr>, Vec<(SymbolId, Expr)>) {
    let mut values: Vec<Expr> = call.args.iter().filter_map(Arg::as_value).cloned().collect();
    let matrix = values.iter().position(|value| routine.rank(value) > 0).expect("a step has a matrix");
    let rest = values.split_off(matrix + 2);
    let operand = |pair: &[Expr]| (pair[0].as_place().expect("an operand is an array").symbol, pair[1].clone());
    (values, rest.chunks(2).map(operand).collect())
}
