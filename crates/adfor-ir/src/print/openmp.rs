//! The text of OpenMP directives.

use super::writer::Writer;
use crate::*;

/// What a directive is called, if it is one in Fortran.
pub(super) fn keyword(directive: &Directive) -> Option<String> {
    let word = match directive {
        Directive::Parallel => "parallel",
        Directive::Loop => "do",
        Directive::Single => "single",
        Directive::Master => "master",
        Directive::Critical(lock) if !lock.is_empty() => return Some(format!("critical ({lock})")),
        Directive::Critical(_) => "critical",
        Directive::Atomic => "atomic",
        Directive::Barrier => "barrier",
        Directive::OwnIterations | Directive::Conditional => return None,
    };
    Some(word.into())
}

impl Writer<'_> {
    /// A directive from its `$` on.
    pub fn directive(&mut self, keyword: &str, clauses: &[Clause]) {
        self.push(&format!("$omp {keyword}"));
        let scope =
            |clause: &Clause| if let Clause::Scope(sharing, id) = clause { Some((*sharing, *id)) } else { None };
        for clause in clauses {
            let (head, value) = match clause {
                Clause::Scope(..) => continue,
                Clause::Default(sharing) => (format!("default({}", sharing.spelling().trim_end_matches('(')), None),
                Clause::If(condition) => ("if(".into(), Some(condition)),
                Clause::NumThreads(count) => ("num_threads(".into(), Some(count)),
                Clause::Schedule(kind, Some(chunk)) => (format!("schedule({kind}, "), Some(chunk)),
                Clause::Schedule(kind, None) => (format!("schedule({kind}"), None),
                Clause::Collapse(depth) => ("collapse(".into(), Some(depth)),
                Clause::ProcBind(policy) => (format!("proc_bind({policy}"), None),
            };
            self.push(&format!(" {head}"));
            value.into_iter().for_each(|value| self.expr(value));
            self.push(")");
        }
        let mut scopes: Vec<(Sharing, SymbolId)> = clauses.iter().filter_map(scope).collect();
        scopes.sort_by_key(|(sharing, _)| *sharing);
        for group in scopes.chunk_by(|a, b| a.0 == b.0) {
            self.push(&format!(" {}", group[0].0.spelling()));
            self.list(group, |w, &(_, id)| w.symbol(id));
            self.push(")");
        }
    }
}
