//! Replaces ASSIGN by plain integers. An assigned label is an address in one routine, so it could
//! not be shared between the routines that are made from its entries, or between their copies.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::mem::take;

use adfor_ir::*;

pub fn replace_assigned_labels(routine: &mut Routine) {
    let (mut assigned, mut formats) = (HashMap::<SymbolId, BTreeSet<Label>>::new(), HashSet::new());
    walk_stmts(&routine.body, &mut |stmt| match stmt.kind {
        StmtKind::AssignLabel { label, variable } => _ = assigned.entry(variable).or_default().insert(label),
        StmtKind::AssignedGoto { variable, .. } => _ = assigned.entry(variable).or_default(),
        StmtKind::Format { label, .. } => _ = formats.insert(label),
        _ => {}
    });
    if !assigned.is_empty() {
        let mut body = take(&mut routine.body);
        Replacer { routine, assigned, formats }.block(&mut body);
        routine.body = body;
    }
}

struct Replacer<'a> {
    routine: &'a Routine,
    assigned: HashMap<SymbolId, BTreeSet<Label>>,
    formats: HashSet<Label>,
}

impl Replacer<'_> {
    fn block(&self, block: &mut Block) {
        for mut stmt in take(block) {
            stmt.blocks_mut().into_iter().for_each(|inner| self.block(inner));
            match self.replacement(&stmt) {
                Some(replacement) => {
                    let mut new = vec![replacement];
                    block.push(Stmt::comment(print::statement_text(self.routine, &stmt)));
                    walk_stmts_mut(&mut new, &mut |new| new.span = stmt.span);
                    block.append(&mut new);
                }
                None => block.push(stmt),
            }
        }
    }

    fn replacement(&self, stmt: &Stmt) -> Option<Stmt> {
        match &stmt.kind {
            StmtKind::AssignLabel { label, variable } => Some(Stmt::assign(*variable, Expr::int(label.0.into()))),
            // Like gfortran, this ignores the statement's own list.
            StmtKind::AssignedGoto { variable, .. } => Some(self.choice(*variable, false, StmtKind::Goto)),
            StmtKind::Io(io) => {
                let position = io.specifiers.iter().position(|(keyword, _)| keyword == "fmt")?;
                let IoValue::In(format) = &io.specifiers[position].1 else { return None };
                let variable = format.as_place().map(|place| place.symbol).filter(|id| self.assigned.contains_key(id));
                Some(self.choice(variable?, true, |label| {
                    let mut io = io.clone();
                    io.specifiers[position].1 = IoValue::Format(label);
                    StmtKind::Io(io)
                }))
            }
            _ => None,
        }
    }

    /// Does the action for the label that the variable holds, or stops.
    fn choice(&self, variable: SymbolId, wants_format: bool, action: impl Fn(Label) -> StmtKind) -> Stmt {
        let labels = self.assigned[&variable].iter().filter(|label| self.formats.contains(label) == wants_format);
        let arm = |&label: &Label| Arm {
            condition: Expr::binary(BinaryOp::Eq, self.routine.read(variable), Expr::int(label.0.into())),
            body: vec![action(label).into()],
            span: Span::NONE,
        };
        let arms: Vec<Arm> = labels.map(arm).collect();
        let message = format!("no label is assigned to {}", self.routine[variable].name);
        let stop = StmtKind::Stop(Some(Expr::text(&message))).into();
        if arms.is_empty() { stop } else { StmtKind::If { arms, otherwise: vec![stop] }.into() }
    }
}
