use adfor_ir::verify::{verify_calls, verify_normal_form, verify_routine};
use adfor_ir::*;

use crate::{program, routine};

type Make<'a, T> = &'a dyn Fn(&Routine) -> T;
type Damage<'a> = &'a dyn Fn(&mut Routine);

fn id(routine: &Routine, name: &str) -> SymbolId {
    routine.find(name).unwrap()
}

fn read(routine: &Routine, name: &str) -> Expr {
    routine.read(id(routine, name))
}

#[track_caller]
fn assert_trips(message: &str, damage: Damage) {
    let mut routine = routine("common /c/ u; logical l; l = x .gt. u; 10 y = a(n); if (l) go to 10");
    verify_routine(&routine).unwrap();
    damage(&mut routine);
    let fault = verify_routine(&routine).expect_err(message);
    assert!(fault.contains(message), "{fault}");
}

#[test]
fn declarations() {
    let rules: [(&str, Damage); 8] = [
        ("there is no symbol", &|it| it.signature.params.push(Some(SymbolId(99)))),
        ("parameter `u` is a Variable", &|it| it.signature.params.push(it.find("u"))),
        ("is listed twice", &|it| it.signature.params.push(it.find("x"))),
        ("has a result", &|it| it.kind = RoutineKind::Function),
        ("result `y`", &|it| (it.kind, it.signature.result) = (RoutineKind::Function, it.find("y"))),
        ("`*` before its last bound", &|it| {
            _ = it.add(Symbol::local("w", Type::REAL).with_dims(vec![Dim::ASSUMED; 2]))
        }),
        ("/c/ is listed twice", &|it| it.commons.push(it.commons[0].clone())),
        ("in COMMON twice", &|it| it.commons.push(Common { name: "d".into(), ..it.commons[0].clone() })),
    ];
    rules.into_iter().for_each(|(message, damage)| assert_trips(message, damage));
    assert_trips("not a plain variable", &|it| it.symbols.iter_mut().for_each(|symbol| symbol.saved = true));
}

#[test]
fn statements() {
    let io = |value| {
        let specifiers = vec![("fmt".into(), value)];
        StmtKind::Io(Box::new(Io { operation: IoOperation::Write, specifiers, items: Vec::new() }))
    };
    let rules: [(&str, Make<StmtKind>); 17] = [
        ("defined twice", &|_| StmtKind::Label(Label(10))),
        ("label 20 is missing", &|_| StmtKind::Goto(Label(20))),
        ("label 30 is missing", &|it| StmtKind::AssignLabel { label: Label(30), variable: id(it, "n") }),
        ("marks the wrong thing", &|_| io(IoValue::Format(Label(10)))),
        ("no NAMELIST", &|_| io(IoValue::Namelist("g".into()))),
        ("sets no variable", &|_| io(IoValue::Out(Expr::int(1)))),
        ("is assigned to `x`", &|it| Stmt::assign(id(it, "x"), Expr::logical(true)).kind),
        ("rank 1 is assigned", &|it| Stmt::assign(id(it, "x"), read(it, "a")).kind),
        ("has no arm", &|_| StmtKind::If { arms: Vec::new(), otherwise: Vec::new() }),
        ("stands for [Logical]", &|_| Stmt::when(Expr::int(1), Vec::new()).kind),
        ("an array stands for a scalar", &|it| StmtKind::ArithmeticIf {
            value: read(it, "a"),
            targets: [Label(10); 3],
        }),
        ("is not a scalar", &|it| Stmt::count(id(it, "a"), Expr::int(1), Expr::int(2), Vec::new()).kind),
        ("has lost its loop", &|_| Stmt::construct(Directive::Loop, Vec::new()).kind),
        ("is not allocatable", &|it| StmtKind::Deallocate(vec![id(it, "a")])),
        ("an array is pushed", &|it| StmtKind::Push(vec![read(it, "a")])),
        ("is popped", &|it| StmtKind::Pop(vec![id(it, "a").into()])),
        ("not a dummy procedure", &|it| {
            Stmt::call(Call { callee: Callee::Dummy(id(it, "x")), ..Call::external("", []) }).kind
        }),
    ];
    for (message, kind) in rules {
        assert_trips(message, &|it| it.body.push(kind(it).into()));
    }
    let with = |role: Role, kind: fn(&Routine, SymbolId) -> StmtKind| {
        move |it: &mut Routine| {
            let symbol = it.add(Symbol::local("w", Type::REAL).with_role(role.clone()));
            it.body.push(kind(it, symbol).into());
        }
    };
    assert_trips("has no bounds", &|it| {
        let array = it.add(Symbol::local("w", Type::REAL).with_deferred_shape(1));
        it.body.push(StmtKind::Allocate(vec![array.into()]).into());
    });
    assert_trips("not a variable", &with(Role::Constant(Expr::int(1)), |_, w| Stmt::assign(w, Expr::int(1)).kind));
    assert_trips("used as a value", &with(Role::Procedure { typed: true }, |it, w| Stmt::print([it.read(w)]).kind));
}

#[test]
fn expressions() {
    let rules: [(&str, Make<Expr>); 10] = [
        ("but 2 subscripts", &|it| it.read(Place::element(id(it, "a"), [Expr::int(1), Expr::int(1)]))),
        ("is not INTEGER", &|it| it.read(Place::element(id(it, "a"), [read(it, "x")]))),
        ("has no substrings", &|it| it.read(Place { substring: Some(Box::default()), ..id(it, "x").into() })),
        ("unsigned real literal", &|_| Expr::real("-1", Type::REAL)),
        ("is read as", &|it| Expr { ty: Type::DOUBLE, ..read(it, "x") }),
        ("Not of", &|it| !read(it, "x")),
        ("Add of", &|it| read(it, "x") + read(it, "l")),
        ("value is typed", &|_| Expr { ty: Type::REAL, ..Expr::int(1) }),
        ("with 2 arguments", &|it| Expr::intrinsic(Intrinsic::Sin, Type::REAL, vec![read(it, "x"); 2])),
        ("no such statement function", &|_| Expr { ty: Type::REAL, kind: ExprKind::StatementFunction(0, Vec::new()) }),
    ];
    for (message, value) in rules {
        assert_trips(message, &|it| it.body.push(Stmt::print([value(it)])));
    }
    let mut routine = routine("g(u) = u; y = g(x)");
    routine.statement_functions[0].params.clear();
    assert!(verify_routine(&routine).unwrap_err().contains("is given 1 arguments"));
}

#[test]
fn normal_form() {
    verify_normal_form(&routine("y = x")).unwrap();
    for (message, code) in [
        ("ENTRY", "y = x; entry other(x)"),
        ("assigned label", "assign 10 to k; go to k; 10 y = x"),
        ("counts a loop", "do u = 1, 2; y = u; end do"),
        ("statement function", "g(u) = u; y = g(x)"),
    ] {
        assert!(verify_normal_form(&routine(code)).unwrap_err().contains(message), "{code}");
    }
}

#[test]
fn calls() {
    let verdict = |call: &str| {
        let program = program(&format!("subroutine s; external p; {call}; 10 end; subroutine c(t, *); integer t; end"));
        verify_calls(&Vec::from_iter(&program.routines), &|_| true)
    };
    verdict("call c(1, *10)").unwrap();
    for (message, call) in [
        ("passes 1 arguments for 2", "call c(1)"),
        ("mistakes a function", "x = c(1, 2)"),
        ("argument 1", "call c(1.0, *10)"),
        ("argument 1", "call c(p, *10)"),
        ("argument 2", "call c(1, 2)"),
    ] {
        assert!(verdict(call).unwrap_err().contains(message), "{call}");
    }
}
