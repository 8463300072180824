//! What the region analysis proves of an array `f`, and what it must not.

use std::sync::Arc;

use adfor_analysis::{Analysis, ClassSet, Frame, Oracle, Regions, RoutineId};
use adfor_ir::{Program, Span, StmtKind};
use adfor_syntax::ReadOptions;

const LIBRARY: &str = "subroutine zero(n, a); real a(*); if (n.le.0) return; do i=1,n; a(i)=0; enddo; end; \
    subroutine copy(n, a, b); real a(n), b(n); do i=1,n; b(i)=a(i); enddo; end; \
    subroutine set(a); a=1; end; subroutine bump(k); k=k+1; end; \
    subroutine lag(n, a, k); real a(*); k=k+1; a(n)=0; end";

/// The top has these statements, which semicolons separate.
fn program(statements: &str) -> Program {
    let text = format!("subroutine top(m, n, f, t, ix); integer ix(*); {statements}; end; {LIBRARY}");
    let line = |stmt: &str| match stmt.split_once(' ').filter(|(label, _)| label.parse::<u32>().is_ok()) {
        Some((label, rest)) => format!("{label:>5} {rest}\n"),
        None => format!("      {stmt}\n"),
    };
    let text: String = text.split(';').map(str::trim).map(line).collect();
    let tree = adfor_syntax::parse(Span::NONE.file, &Arc::<[u8]>::from(text.as_bytes()), &ReadOptions::default());
    let program = adfor_sema::lower(tree);
    assert!(program.faulty.is_empty(), "{statements}: {:?}", program.faulty);
    program
}

/// Each row is `answer: statements`.
fn check(rows: &[&str], answer: impl Fn(&Analysis, &ClassSet) -> String) {
    let is_wrong = |row: &&str| {
        let (expected, statements) = row.split_once(':').unwrap();
        let program = program(statements);
        let analysis = Analysis::new(&program);
        let class = analysis.storage.class(RoutineId(0), program.routines[0].find("f").unwrap());
        answer(&analysis, &[class].into_iter().collect()) != expected
    };
    let wrong: Vec<&str> = rows.iter().copied().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn reads_follow_writes() {
    let rows = [
        "true: real f(*); f(1)=t; f(2)=f(1)*t",
        "false: real f(*); f(1)=t; f(2)=f(2)*t",
        "true: real f(*); do i=1,n; f(i)=0; enddo; do j=1,m; do i=2,n; f(i-1)=f(i-1)+f(i); enddo; enddo",
        "false: real f(*); do i=1,n; f(i)=0; enddo; do i=1,n; t=f(i+1); enddo",
        "false: real f(*); do i=1,n; f(i)=0; enddo; t=f(1)",
        "false: real f(*); do i=1,n; f(1)=0; enddo; t=f(1)",
        "false: real f(*); do i=1,n; f(i)=0; enddo; n=n+1; do i=1,n; t=f(i); enddo",
        "false: real f(*); do i=1,n; f(i)=0; enddo; call bump(n); do i=1,n; t=f(i); enddo",
        "false: real f(*); do i=1,n,2; f(i)=0; enddo; do i=1,n; t=f(i); enddo",
        "true: real f(*); do i=1,n,2; f(i)=0; enddo; do i=1,n,2; t=f(i); enddo",
        "true: real f(*); f(1)=1; do i=1,n; f(i+1)=f(i)*t; enddo",
        "false: real f(*); do i=1,n; f(i+1)=f(i)*t; enddo",
        "true: real f(*); f(n)=1; do i=n-1,1,-1; f(i)=f(i+1)*t; enddo",
        "true: real f(*); do i=1,n; f(i)=t; do j=1,i-1; f(i)=f(i)-f(j); enddo; enddo",
        "false: real f(*); do i=1,n; f(i)=t; do j=1,i+1; f(i)=f(i)-f(j); enddo; enddo",
        "true: real f(*); do i=1,n; f(i)=t; if (i.ne.1) f(i)=f(i-1); enddo",
        "true: real f(m,*); do j=1,n; do i=1,n; f(i,j)=0; enddo; enddo; do i=1,n; f(i,i)=f(i,i)+1; enddo",
        "false: real f(m,*); do j=1,n; do i=1,n; f(i,j)=0; enddo; enddo; do i=1,n; t=f(i+1,i); enddo",
        "true: real f(*); do i=1,m*n; f(i)=0; enddo; do j=1,n; do i=1,m; k=(j-1)*m+i; t=f(k); enddo; enddo",
        "false: real f(*); do j=1,n; do i=1,m; f((j-1)*m+i)=0; enddo; enddo; do i=1,m*n; t=f(i); enddo",
        "true: real f(*); k=0; do i=1,n; k=k+1; f(k)=0; enddo; do i=1,n; t=f(i); enddo",
        "false: real f(*); k=0; do i=1,n; if (t.gt.0) k=k+1; f(k)=0; enddo; do i=1,n; t=f(i); enddo",
        "true: real f(*); call zero(n, f); do i=1,n; f(i)=f(i)+t; enddo",
        "true: real f(*); call zero(n, f); call copy(n, f, f(n+1)); do i=1,2*n; t=f(i); enddo",
        "false: real f(*); call zero(n, f(2)); t=f(1)",
        "false: real f(*); call copy(n, f, f)",
        "true: real f(*); call set(f(3)); t=f(3)",
        "false: real f(*); k=n; call lag(n, f, n); t=f(k)",
        "false: real f(*); f(1)=0; call hidden(f)",
        "false: real f(*); common /c/ k; f(k)=0; call hidden; t=f(k)",
        "false: real f(*); equivalence (k, l); k=1; f(k)=0; l=2; t=f(k)",
        "false: real f(*); k=ix(1); f(k)=0; t=f(ix(2))",
        "false: real f(*); if (t.gt.0) f(1)=0; t=f(1)",
        "true: real f(*); if (t.gt.0) then; f(1)=0; else; f(1)=1; endif; t=f(1)",
        "false: real f(*); if (t.gt.0) goto 1; f(1)=0; 1 t=f(1)",
        "true: real f(*); if (n.lt.1) goto 1; call zero(n, f); 1 do i=1,n; t=f(i); enddo",
        "false: real f(*); k=1; f(k)=0; 1 t=f(k); k=k+1; if (t.gt.0) goto 1",
        "false: real f(*); if (t.gt.0) goto 2; f(1)=0; 1 t=f(1); 2 if (t.gt.1) goto 1",
        "false: real f(*); do i=1,n; if (t.gt.0) goto 1; f(i)=0; enddo; 1 do i=1,n; t=f(i); enddo",
        "false: real f(*); do 1 i=1,n; if (t.gt.0) goto 1; f(i)=0; 1 continue; do i=1,n; t=f(i); enddo",
        "false: real f(*); k=1; f(1)=0; do while (t.gt.0); t=f(k); k=k+1; enddo",
        "false: real f(2); f(1)=0; print *, f",
    ];
    check(&rows, |analysis, classes| {
        let regions = Regions::new(analysis, RoutineId(0), classes);
        classes.iter().all(|class| regions.writes_before_reading(class)).to_string()
    });
}

#[test]
fn every_element_is_written() {
    let rows = [
        "yes: real f(n); do i=n,1,-1; f(i)=0; enddo",
        "no: real f(n); do i=2,n; f(i)=0; enddo",
        "yes: real f(n); f(1)=0; f(n)=0; do i=2,n-1; f(i)=0; enddo",
        "yes: real f(3,n); do i=1,n; f(1,i)=0; f(3,i)=0; f(2,i)=0; enddo",
        "no: real f(3,n); do i=1,n; f(1,i)=0; f(3,i)=0; enddo",
        "yes: real f(m,n); do i=1,m; do j=1,n; f(i,j)=0; enddo; enddo",
        "no: real f(m,n); do j=1,n; do i=1,n; f(i,j)=0; enddo; enddo",
        "yes: real f(0:m,n); do j=1,n; call zero(m+1, f(0,j)); enddo",
        "yes n: real f(n*n); do j=1,n; do i=1,n; k=(j-1)*n+i; f(k)=0; enddo; enddo",
        "yes: real f(m,n); k=0; do j=1,n; do i=1,m; k=k+1; f(k,1)=0; enddo; enddo",
        "yes: real f(n); if (n.eq.0) return; call zero(n, f)",
        "no: real f(n); if (t.gt.0) return; call zero(n, f)",
        "yes: real f(n); if (t.gt.0) stop; call zero(n, f)",
        "no: real f(n); do i=1,n; if (t.gt.0) return; f(i)=0; enddo",
        "no: real f(n); n=n-1; call zero(n, f)",
        "no: real f(*); call zero(n, f)",
    ];
    check(&rows, |analysis, classes| {
        let top = analysis.routine(RoutineId(0));
        match Regions::new(analysis, RoutineId(0), classes).fills(top.find("f").unwrap()) {
            Some(sizes) => sizes.iter().fold("yes".to_string(), |text, &size| format!("{text} {}", top[size].name)),
            None => "no".into(),
        }
    });
}

#[test]
fn independent_iterations() {
    let rows = [
        "true: real f(*); do i=1,n; f(i)=f(i)+t; enddo",
        "false: real f(*); do i=1,n; f(i)=f(i+1); enddo",
        "false: real f(*); do i=1,n; f(i+1)=f(i); enddo",
        "true: real f(*); do i=1,n; f(i+n)=f(i); enddo",
        "false: real f(*); do i=1,n; f(i+m)=f(i); enddo",
        "false: real f(*); do i=1,n; f(i*m)=0; enddo",
        "false: real f(*); do i=1,n; f(ix(i))=0; enddo",
        "false: real f(*); do i=1,n; f(1)=f(1)+t; enddo",
        "true: real f(3,*); do i=1,n; f(1,i)=0; f(3,i)=f(2,i+1); enddo",
        "true: real f(m,*); do i=1,n; f(2,i)=t; enddo",
        "true: real f(*); do j=1,n; do i=1,m; k=(j-1)*m+i; f(k)=t; enddo; enddo",
        "true: real f(m,*); do j=1,n; call zero(m, f(1,j)); enddo",
        "false: real f(m,*); do j=1,n; call zero(m+1, f(1,j)); enddo",
        "false: real f(*); do i=1,n; call hidden(f(i)); enddo",
        "true: real f(*); do i=1,n; k=k+1; f(k)=t; enddo",
    ];
    check(&rows, |analysis, classes| {
        let first = analysis.routine(RoutineId(0)).body.iter().find(|stmt| matches!(stmt.kind, StmtKind::Do(_)));
        Oracle::new(analysis, &Frame::unaliased(RoutineId(0)))
            .iterations_are_independent(first.unwrap(), classes)
            .to_string()
    });
}
