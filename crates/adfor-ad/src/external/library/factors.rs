//! Finds the dense factorisations whose factors serve only to solve. Those need no derivatives, which
//! would cost a factorisation's work for each direction: the array keeps the matrix's own.

use std::collections::HashSet;

use adfor_analysis::{Activity, Analysis, Class, ClassSet, Direction, Flow, Regions, RoutineId, solve};
use adfor_ir::{
    Arg, Call, Callee, Expr, ExprKind, Label, Name, Program, Routine, Stmt, StmtId, StmtKind, walk_stmts,
    walk_stmts_mut,
};

use super::Library;
use super::templates::{Precision, named};

/// The positions of a routine's arguments.
pub struct Form {
    pub name: &'static str,
    factorises: bool,
    rows: usize,
    columns: usize,
    /// Its leading dimension follows, and then the pivots if it has no `uplo`, which comes first.
    matrix: usize,
    has_uplo: bool,
    /// The step that gives the solution its derivatives.
    pub solved: Option<&'static str>,
}

const fn form(name: &'static str, factorises: bool, positions: [usize; 3], solved: Option<&'static str>) -> Form {
    let [rows, columns, matrix] = positions;
    Form { name, factorises, rows, columns, matrix, has_uplo: name.as_bytes()[1] == b'p', solved }
}

const FORMS: [Form; 6] = [
    form("dgesv", true, [0, 0, 2], Some("lusolved")),
    form("dgetrf", true, [0, 1, 2], None),
    form("dgetrs", false, [1, 1, 3], Some("lusolved")),
    form("dposv", true, [1, 1, 3], Some("llsolved")),
    form("dpotrf", true, [1, 1, 2], None),
    form("dpotrs", false, [1, 1, 3], Some("llsolved")),
];

pub struct Site<'a> {
    pub stmt: &'a Stmt,
    pub call: &'a Call,
    pub form: &'static Form,
    pub precision: Precision,
    class: Class,
}

impl Site<'_> {
    /// The arguments that must be the same for a solve to belong to a factorisation.
    fn key(&self) -> [&Arg; 5] {
        let Form { rows, columns, matrix, has_uplo, .. } = *self.form;
        [rows, columns, matrix, matrix + 1, if has_uplo { 0 } else { matrix + 2 }].map(|at| &self.call.args[at])
    }
}

impl Library {
    fn form_of(&self, callee: &Callee) -> Option<(&'static Form, Precision)> {
        let forms = FORMS.iter().flat_map(|form| [(form, Precision::Double), (form, Precision::Single)]);
        let is_called = |name: &Name| *callee == Callee::External(name.clone());
        forms.into_iter().find(|&(form, precision)| self.known.get(&(form.name, precision)).is_some_and(is_called))
    }

    pub fn has_factorisations(&self) -> bool {
        self.known.keys().any(|(name, _)| FORMS.iter().any(|form| form.factorises && form.name == *name))
    }

    /// The calls in a routine that may leave the derivatives of their matrix as they are.
    pub(super) fn solving_sites<'a>(&self, activity: &Activity<'a>, id: RoutineId) -> Vec<Site<'a>> {
        let (analysis, mut sites) = (activity.analysis, Vec::new());
        walk_stmts(&analysis.routine(id).body, &mut |stmt| {
            if let StmtKind::Call { call, .. } = &stmt.kind
                && let Some((form, precision)) = self.form_of(&call.callee)
                && let Some(matrix) = call.args[form.matrix].as_place()
            {
                sites.push(Site { stmt, call, form, precision, class: analysis.storage.class(id, matrix.symbol) });
            }
        });
        let serves = |site: &Site| {
            let matrix = site.call.args[site.form.matrix].as_place().expect("a site has one").symbol;
            let escapes =
                activity.specialisations().iter().filter(|specialisation| specialisation.frame.routine == id).any(
                    |specialisation| {
                        specialisation.frame.is_aliased(analysis, matrix)
                            || specialisation.useful_at_exit().contains(site.class)
                    },
                );
            let group: Vec<&Site> = sites.iter().filter(|other| other.class == site.class).collect();
            !escapes && Group { analysis, id, class: site.class, sites: &group }.only_solves()
        };
        let mut verdicts = std::collections::HashMap::new();
        sites.iter().for_each(|site| _ = verdicts.entry(site.class).or_insert_with(|| serves(site)));
        sites.retain(|site| verdicts[&site.class]);
        sites
    }
}

/// The calls of one routine on one class of storage.
struct Group<'a> {
    analysis: &'a Analysis<'a>,
    id: RoutineId,
    class: Class,
    sites: &'a [&'a Site<'a>],
}

impl Group<'_> {
    /// Each solve has its factorisation, and after one nothing else reads what it has left.
    fn only_solves(&self) -> bool {
        let (factorisations, solves): (Vec<&Site>, Vec<&Site>) =
            self.sites.iter().partition(|site| site.form.factorises);
        let is_factorisation = |stmt: &Stmt| factorisations.iter().any(|site| site.stmt.id() == stmt.id());
        let factored = self.holds_after(false, |stmt| is_factorisation(stmt).then_some(true));
        let has_own_storage = |site: &&Site| {
            let in_class = |arg: &&Arg| {
                arg.as_place().is_some_and(|place| self.analysis.storage.class(self.id, place.symbol) == self.class)
            };
            site.call.args.iter().filter(in_class).count() == 1
        };
        if !self.sites.iter().all(has_own_storage) || !solves.iter().all(|solve| self.is_paired(solve, &factorisations))
        {
            return false;
        }
        let mut harmless: HashSet<StmtId> = solves.iter().map(|site| site.stmt.id()).collect();
        for site in factorisations.iter().filter(|site| self.holds_at(&factored, site.stmt)) {
            let Some(filling) = self.refill(site) else { return false };
            walk_stmts(filling, &mut |stmt| _ = harmless.insert(stmt.id()));
        }
        let mut is_read = false;
        walk_stmts(&self.analysis.routine(self.id).body, &mut |stmt| {
            is_read |= self.holds_at(&factored, stmt) && !harmless.contains(&stmt.id()) && self.reads(stmt);
        });
        !is_read
    }

    fn reads(&self, stmt: &Stmt) -> bool {
        self.analysis.stmt_effects(self.id, stmt).reads.contains(self.class)
    }

    /// Where a fact may hold, given whether it does on entry and how statements set it.
    fn holds_after(&self, on_entry: bool, sets: impl Fn(&Stmt) -> Option<bool>) -> Flow {
        let start: ClassSet = on_entry.then_some(self.class).into_iter().collect();
        solve(self.analysis.cfg(self.id), Direction::Forward, &start, |_, stmt, facts| {
            sets(stmt).into_iter().for_each(|holds| facts.set(self.class, holds));
        })
    }

    fn holds_at(&self, flow: &Flow, stmt: &Stmt) -> bool {
        flow.before(self.analysis.cfg(self.id).first(stmt)).contains(self.class)
    }

    /// On every path a factorisation with the same arguments comes before, and they have not changed since.
    fn is_paired(&self, solve: &Site, factorisations: &[&Site]) -> bool {
        let mut arguments = ClassSet::default();
        for arg in solve.key() {
            let Arg::Value(value) = arg else { return false };
            arguments.union_with(&self.analysis.expr_effects(self.id, value).reads);
        }
        let is_own = |site: &&Site| site.key() == solve.key() && site.precision == solve.precision;
        let spoilt = self.holds_after(true, |stmt| {
            let writes = self.analysis.stmt_effects(self.id, stmt).writes;
            let is_fresh = factorisations.iter().copied().filter(is_own).any(|site| site.stmt.id() == stmt.id());
            (is_fresh || !writes.intersection(&arguments).is_empty()).then_some(!is_fresh)
        });
        !self.holds_at(&spoilt, solve.stmt)
    }

    /// The statements up to a factorisation, if they and it provably read only elements that they have written.
    fn refill(&self, site: &Site) -> Option<&[Stmt]> {
        let routine = self.analysis.routine(self.id);
        let stmts = entered_from_above(&routine.body, site.stmt, &|stmt| {
            self.sites.iter().any(|other| other.stmt.id() == stmt.id())
        })?;
        let (mut body, own) = (stmts.to_vec(), labels(stmts));
        let mut is_plain = true;
        walk_stmts_mut(&mut body, &mut |stmt| {
            if stmt.jump_targets().iter().any(|target| !own.contains(target)) {
                is_plain &= matches!(stmt.kind, StmtKind::Goto(_));
                stmt.kind = StmtKind::Return(None);
            }
        });
        let [rows, columns, matrix, leading, uplo] = site.key().map(Arg::clone);
        let name = match uplo {
            Arg::Value(Expr { kind: ExprKind::Text(text), .. }) if site.form.has_uplo => match text.first() {
                Some(b'u' | b'U') => "readsupper",
                _ => "readslower",
            },
            _ => "readsall",
        };
        let mut reader = named(name).routine(site.precision, 1);
        reader.signature.name = "(reader)".into();
        let args = vec![rows, columns, matrix, leading];
        *body.last_mut()? = Stmt::call(Call { args, ..Call::external(reader.name().clone(), []) });

        let mut program: Program = self.analysis.program.clone();
        let mut part = Routine { body, ..routine.clone() };
        part.signature.name = "(part)".into();
        let id = RoutineId(program.routines.len());
        program.routines.extend([part, reader]);
        let analysis = Analysis::new(&program);
        let class = analysis.storage.class(id, site.call.args[site.form.matrix].as_place()?.symbol);
        let regions = Regions::new(&analysis, id, &[class].into_iter().collect());
        (is_plain && regions.writes_before_reading(class)).then_some(stmts)
    }
}

fn labels(stmts: &[Stmt]) -> HashSet<Label> {
    let mut found = HashSet::new();
    walk_stmts(stmts, &mut |stmt| {
        if let StmtKind::Label(label) = stmt.kind {
            found.insert(label);
        }
    });
    found
}

/// The longest run of statements that ends with `last`, holds no other that `is_barrier`, and into which no
/// jump leads from elsewhere.
fn entered_from_above<'a>(body: &'a [Stmt], last: &Stmt, is_barrier: &dyn Fn(&Stmt) -> bool) -> Option<&'a [Stmt]> {
    let mut blocks = vec![body];
    walk_stmts(body, &mut |stmt| blocks.extend(stmt.blocks().into_iter().map(Vec::as_slice)));
    let upto = |block: &'a [Stmt]| Some(&block[..=block.iter().position(|stmt| stmt.id() == last.id())?]);
    let mut run = blocks.into_iter().find_map(upto)?;
    let holds_barrier = |stmt: &Stmt| {
        let mut found = false;
        walk_stmts(std::slice::from_ref(stmt), &mut |inner| found |= is_barrier(inner));
        found
    };
    run = &run[run[..run.len() - 1].iter().rposition(holds_barrier).map_or(0, |at| at + 1)..];
    loop {
        let (mut inside, mut entries) = (HashSet::new(), HashSet::new());
        walk_stmts(run, &mut |stmt| _ = inside.insert(stmt.id()));
        walk_stmts(body, &mut |stmt| {
            entries.extend(stmt.jump_targets().into_iter().filter(|_| !inside.contains(&stmt.id())));
        });
        match run.iter().rposition(|stmt| !labels(std::slice::from_ref(stmt)).is_disjoint(&entries)) {
            Some(entered) => run = &run[entered + 1..],
            None => return Some(run),
        }
    }
}
