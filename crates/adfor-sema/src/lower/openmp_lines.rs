//! The two ways to read the OpenMP lines of a unit: as constructs or, if one cannot be read so, all as text.

use super::*;

/// The statements with the meanings of the OpenMP lines in place of their text, if there are any.
pub(super) fn as_constructs(statements: &[ast::Stmt]) -> Option<Vec<ast::Stmt>> {
    use ast::StmtKind as Source;
    statements.iter().find(|stmt| matches!(stmt.kind, Source::OpenMp(_)))?;
    let end = Source::OpenMp(Box::new(ast::OpenMp::End(Directive::Conditional, false)));
    let mut out: Vec<ast::Stmt> = Vec::new();
    for stmt in statements.iter().filter(|stmt| !matches!(stmt.kind, Source::Directive(_))) {
        let conditional = match &stmt.kind {
            Source::OpenMp(line) => {
                if let ast::OpenMp::Conditional(inner) = &**line {
                    Some(inner)
                } else {
                    None
                }
            }
            _ => None,
        };
        let line = |kind| ast::Stmt { label: None, span: stmt.span, kind };
        match conditional.map(|inner| (inner, &inner.kind)) {
            // These do no harm without OpenMP.
            Some((inner, Source::Declaration(_) | Source::Attribute(..) | Source::UseOpenMp)) => {
                out.push(inner.clone())
            }
            Some((
                inner,
                Source::Assign(_)
                | Source::Call(_)
                | Source::Io(_)
                | Source::Stop(_)
                | Source::Continue
                | Source::If(..)
                | Source::IfThen(_)
                | Source::ElseIf(_)
                | Source::Else
                | Source::EndIf,
            )) => {
                let last = out.iter().rposition(|stmt| !matches!(stmt.kind, Source::Comment(_)));
                match last.filter(|&last| out[last].kind == end) {
                    Some(last) => drop(out.remove(last)),
                    None => {
                        out.push(line(Source::OpenMp(Box::new(ast::OpenMp::Begin(Directive::Conditional, vec![])))))
                    }
                }
                out.extend([inner.clone(), line(end.clone())]);
            }
            _ => out.push(stmt.clone()),
        }
    }
    Some(out)
}

/// The statements with the text of the OpenMP lines alone.
pub(super) fn as_text(statements: &[ast::Stmt]) -> Vec<ast::Stmt> {
    statements.iter().filter(|stmt| !matches!(stmt.kind, ast::StmtKind::OpenMp(_))).cloned().collect()
}

pub(super) fn first_unread(statements: &[ast::Stmt]) -> Option<&Diagnostic> {
    statements.iter().find_map(|stmt| match &stmt.kind {
        ast::StmtKind::OpenMp(line) => {
            if let ast::OpenMp::Unread(fault) = &**line {
                Some(fault)
            } else {
                None
            }
        }
        _ => None,
    })
}
