//! Lowers one unit. [`Lowerer`] holds its scope and its open blocks, and each construct of the language has a module.

mod allocation;
mod blocks;
mod branches;
mod calls;
mod declarations;
mod expr;
mod initial_values;
mod interfaces;
mod io;
mod labels;
mod masks;
mod openmp;
mod openmp_lines;
mod scope;
mod statement_functions;
mod stmt;
mod storage;
mod types;

use adfor_ir::intrinsics::is_intrinsic_name;
use adfor_ir::semantics::holds_call;
use adfor_ir::*;
use adfor_syntax::{SourceFile, ast};

/// The deepest nesting of DO, IF, SELECT CASE and WHERE blocks.
pub const NESTING_LIMIT: usize = 1_000;

/// Lowers each unit of a file apart from the others. A fault of the file as a whole becomes a
/// [`FaultyUnit`] with no names.
pub fn lower(file: SourceFile) -> Program {
    let mut program = Program::default();
    if let Some(first) = file.errors.first() {
        program.faulty.push(FaultyUnit { names: Vec::new(), span: first.span, errors: file.errors });
    }
    for unit in file.units {
        match lower_unit(&unit) {
            Ok(routine) => program.routines.push(routine),
            Err(errors) => {
                let names = [unit.name].into_iter().chain(unit.entries).filter(|name| !name.is_empty()).collect();
                program.faulty.push(FaultyUnit { names, span: unit.span, errors });
            }
        }
    }
    program
}

/// The first fault in a statement ends work on that statement only.
type Lowered<T> = Result<T, Box<Diagnostic>>;

fn fault<T>(code: &'static str, span: Span, cause: impl Into<String>, remedy: impl Into<String>) -> Lowered<T> {
    Err(Box::new(Diagnostic::error(code, span, cause, remedy)))
}

fn unsupported<T>(span: Span, what: &str, remedy: &str) -> Lowered<T> {
    fault("unsupported", span, format!("{what} is not supported"), remedy)
}

struct Lowerer<'a> {
    routine: Routine,
    errors: Vec<Diagnostic>,
    scope: scope::Scope<'a>,
    labels: labels::Labels,
    /// The blocks that are open, outermost first.
    open: Vec<blocks::Open>,
    /// The statements so far of the innermost block.
    block: Block,
    /// The statement being lowered.
    span: Span,
    /// How many array values have been read. While it stands still, no rank needs working out.
    array_values: usize,
    /// How many symbols lowering has made for its own use.
    generated: usize,
}

fn lower_unit(unit: &ast::Unit) -> Result<Routine, Vec<Diagnostic>> {
    let Some(constructs) = openmp_lines::as_constructs(&unit.statements) else { return lower_statements(unit) };
    lower_statements(&ast::Unit { statements: constructs, ..unit.clone() }).or_else(|faults| {
        let routine =
            lower_statements(&ast::Unit { statements: openmp_lines::as_text(&unit.statements), ..unit.clone() })?;
        // An unread line leaves others unmatched, so it is the one to name.
        let openmp_fault = openmp_lines::first_unread(&unit.statements).or(faults.first()).cloned();
        Ok(Routine { openmp_fault, ..routine })
    })
}

fn lower_statements(unit: &ast::Unit) -> Result<Routine, Vec<Diagnostic>> {
    // After any other fault, statements may be missing.
    if unit.errors.iter().any(|error| !matches!(error.code, "syntax" | "missing-end")) {
        return Err(unit.errors.clone());
    }
    let mut lowerer = Lowerer::run(unit, &[]);
    if !lowerer.scope.called_late.is_empty() {
        let again = Lowerer::run(unit, &lowerer.scope.called_late);
        if again.errors.len() < lowerer.errors.len() {
            lowerer = again;
        }
    }
    let Lowerer { routine, mut errors, .. } = lowerer;
    if unit.statements.iter().any(|stmt| stmt.kind == ast::StmtKind::Faulty { isolated: false }) {
        errors.retain(|error| matches!(error.code, "missing-label" | "duplicate-label"));
    }
    errors.extend_from_slice(&unit.errors);
    errors.sort_by_key(|error| error.span);
    errors.dedup();
    if errors.is_empty() { Ok(routine) } else { Err(errors) }
}

impl<'a> Lowerer<'a> {
    /// `procedures` are taken to be EXTERNAL.
    fn run(unit: &'a ast::Unit, procedures: &[ast::Ident]) -> Self {
        let kind = match unit.kind {
            ast::UnitKind::Main | ast::UnitKind::Module => RoutineKind::Main,
            ast::UnitKind::Subroutine => RoutineKind::Subroutine,
            ast::UnitKind::Function => RoutineKind::Function,
            ast::UnitKind::BlockData => RoutineKind::BlockData,
        };
        let mut lowerer = Lowerer {
            routine: Routine {
                span: unit.span,
                warnings: unit.warnings.clone(),
                ..Routine::new(kind, unit.name.clone())
            },
            errors: Vec::new(),
            scope: scope::Scope::default(),
            labels: labels::Labels::default(),
            open: Vec::new(),
            block: Vec::new(),
            span: unit.span,
            array_values: 0,
            generated: 0,
        };
        procedures.iter().for_each(|name| lowerer.scope.facts(name).class = scope::Class::Procedure);
        lowerer.statements(&unit.statements);
        lowerer
    }

    fn statements(&mut self, statements: &'a [ast::Stmt]) {
        for stmt in statements {
            self.collect(stmt);
        }
        let body_start = statement_functions::find_statement_functions(self, statements);
        labels::define_labels(self, statements, body_start);
        self.declare_symbols();

        let first = statements.iter().position(|stmt| !matches!(stmt.kind, ast::StmtKind::Comment(_))).unwrap_or(0);
        for (index, stmt) in statements.iter().enumerate() {
            self.span = stmt.span;
            match &stmt.kind {
                ast::StmtKind::Comment(text) if index < first => self.routine.leading_comments.push(text.to_string()),
                ast::StmtKind::Comment(text) if index < body_start => self.routine.comments.push(text.to_string()),
                ast::StmtKind::Assign(assignment) if index < body_start => {
                    statement_functions::define_statement_function(self, assignment)
                }
                _ => self.labelled_statement(stmt),
            }
            if self.too_deep() {
                return;
            }
        }
        self.finish_body();
        interfaces::resolve_aliases(self, statements);
        self.check_argument_types();
        storage::mark_saved(self);
        self.check_bounds();
        self.declare_names_in_directives();
        openmp::check_openmp(self);
    }

    /// Records the fault, if there is one, so that lowering can go on to find others.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Option<T> {
        work(self).map_err(|error| self.errors.push(*error)).ok()
    }

    fn report(&mut self, code: &'static str, span: Span, cause: impl Into<String>, remedy: impl Into<String>) {
        self.errors.push(Diagnostic::error(code, span, cause, remedy));
    }

    /// Adds a symbol, with a number after its name.
    fn generate(&mut self, symbol: Symbol) -> SymbolId {
        self.generated += 1;
        self.routine.add(Symbol { name: format!("{}{}", symbol.name, self.generated).into(), ..symbol })
    }

    fn emit(&mut self, kind: StmtKind) {
        self.block.push(Stmt::new(kind, self.span));
    }
}
