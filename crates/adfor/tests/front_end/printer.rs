//! The printer on trees that only a pass would make, with gfortran as the judge.

use adfor_ir::*;

use crate::sandbox::Sandbox;

const STAR_8: Type = Type::new(Category::Real, Kind::Star(8));

fn printed(routine: Routine) -> String {
    let text = String::from_utf8(print::program(&Program { routines: vec![routine], ..Program::default() })).unwrap();
    assert!(text.lines().all(|line| line.len() <= 72), "{text}");
    text
}

fn run(text: &str, flags: &str) -> String {
    Sandbox::with(&[("a.f", text)]).output(&format!("gfortran {flags} a.f && ./a.out"))
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

fn main_program() -> Routine {
    Routine::new(RoutineKind::Main, "main")
}

fn user_variable(name: &str, ty: Type) -> Symbol {
    Symbol { generated: false, ..Symbol::local(name, ty) }
}

#[test]
fn parentheses_keep_the_order_of_the_tree() {
    let mut routine = main_program();
    let ids = ["a", "b", "c"].map(|name| routine.add(Symbol::local(name, Type::INTEGER)));
    let [a, b, c] = ids.map(|id| routine.read(id));
    let (a, b, c) = (|| a.clone(), || b.clone(), || c.clone());
    let pow = |base, exponent| Expr::binary(BinaryOp::Pow, base, exponent);
    let less = || Expr::binary(BinaryOp::Lt, a(), -b());
    for (expr, expected) in [
        (a() * b() + c(), "a*b + c"),
        (a() * -b(), "a*(-b)"),
        (-a() * b(), "(-a)*b"),
        (-(a() * b()), "-a*b"),
        (-a() + b(), "-a + b"),
        (-(-a()), "-(-a)"),
        (a() + (b() + c()), "a + (b + c)"),
        (a() - Expr::int(-1), "a - (-1)"),
        (a() * (b() / c()), "a*(b/c)"),
        (pow(-a(), Expr::int(-2)), "(-a)**(-2)"),
        (pow(pow(a(), b()), c()), "(a**b)**c"),
        (pow(a(), pow(b(), c())), "a**b**c"),
        (a() * Expr::int(i32::MIN.into()), "a*(-2147483647 - 1)"),
        (!!less(), ".not. (.not. a .lt. -b)"),
        (routine.read(Place::element(ids[0], [b() + Expr::int(1), c()])), "a(b+1, c)"),
    ] {
        assert_eq!(print::expr_text(&routine, &expr), expected);
    }
}

#[test]
fn symbols_give_way_to_procedures_and_to_the_user() {
    let mut routine = main_program();
    let long = "x".repeat(63);
    let mut symbols = vec![Symbol::local("t", Type::INTEGER)];
    symbols.extend(["t", "t_1", "max", "main", &long, &long].map(|name| user_variable(name, Type::INTEGER)));
    let ids: Vec<_> = symbols.into_iter().map(|symbol| routine.add(symbol)).collect();
    routine.body = ids.iter().zip(1..).map(|(&id, value)| Stmt::assign(id, Expr::int(value))).collect();
    let values: Vec<_> = ids.iter().map(|&id| routine.read(id)).collect();
    routine.body.push(Stmt::print(values.clone()));
    routine.body.push(Stmt::print([Expr::intrinsic(Intrinsic::Max, Type::INTEGER, values)]));
    let text = printed(routine);
    assert!(text.contains("t_2 = 1\n      t = 2\n      t_1 = 3\n      max_1 = 4\n"), "{text}");
    assert_eq!(words(&run(&text, "-std=f2008 -Wall -Werror")), ["1", "2", "3", "4", "5", "6", "7", "7"]);
}

#[test]
fn literals_and_conversions_follow_the_flags_that_their_type_follows() {
    let mut routine = main_program();
    let kind_of = |value| {
        let call = IntrinsicCall {
            function: Intrinsic::Inquiry,
            spelling: Some("kind".into()),
            args: vec![value],
            named: Vec::new(),
        };
        Expr { ty: Type::INTEGER, kind: ExprKind::Intrinsic(Box::new(call)) }
    };
    let types = [Type::REAL, Type::DOUBLE, STAR_8].into_iter().flat_map(|ty| [ty, ty.with_category(Category::Complex)]);
    let variables: Vec<_> = types.map(|ty| routine.add(Symbol::local("v", ty))).collect();
    for &variable in &variables {
        let ty = routine[variable].ty;
        let converted = variables.iter().map(|&other| routine.read(other).converted(ty));
        let same = |value| Expr::binary(BinaryOp::Eq, kind_of(value), kind_of(routine.read(variable)));
        let stmt = Stmt::print(converted.chain([Expr::real("2", ty), Expr::real("25e-3", ty)]).map(same));
        routine.body.push(stmt);
    }
    let text = printed(routine);
    for flags in ["", "-fdefault-real-8", "-fdefault-real-8 -fdefault-double-8", "-freal-8-real-16"] {
        assert_eq!(words(&run(&text, flags)), ["T"; 48], "{flags}\n{text}");
    }
}

#[test]
fn long_literals_mean_the_same_at_any_line_length() {
    let mut routine = main_program();
    let mut expected = String::new();
    for length in (55..70).chain([200]) {
        let content: String = "it's    a long line ".chars().cycle().take(length).collect();
        let mut symbol = Symbol::local("s", Type::CHARACTER);
        symbol.length = Some(Length::Given(Box::new(Expr::int(length as i64))));
        let id = routine.add(symbol);
        let targets = vec![ListItem::Value(routine.read(id))];
        routine.data.push(Data { targets, values: vec![(1, Expr::text(&content))] });

        let label = Label(length as u32);
        let (quoted, plain) = (content.replace('\'', "''"), content.replace('\'', " "));
        let format = format!("(a,a,'{quoted}',1x,{length}H{plain})");
        let specifiers = vec![("unit".into(), IoValue::Star), ("fmt".into(), IoValue::Format(label))];
        let items = [routine.read(id), Expr::text(&content)].map(ListItem::Value).into();
        let write = StmtKind::Io(Box::new(Io { operation: IoOperation::Write, specifiers, items }));
        routine.body.push((0..20).fold(write.into(), |inner, _| Stmt::when(Expr::logical(true), vec![inner])));
        routine.body.push(StmtKind::Format { label, text: format.as_bytes().into() }.into());
        expected += &format!("{content}{content}{content} {plain}\n");
    }
    let text = printed(routine);
    for columns in ["72", "132", "none"] {
        assert_eq!(run(&text, &format!("-ffixed-line-length-{columns}")), expected, "{text}");
    }
}

#[test]
fn loops_end_on_labels_of_their_own() {
    let mut routine = main_program();
    let [i, j] = ["i", "j"].map(|name| routine.add(Symbol::local(name, Type::INTEGER)));
    let label = |number| Stmt::from(StmtKind::Label(Label(number)));
    let jump = |number| Stmt::from(StmtKind::Goto(Label(number)));
    let skip = Stmt::when(Expr::binary(BinaryOp::Eq, routine.read(j), Expr::int(1)), vec![label(7), jump(20)]);
    let inner = Stmt::count(j, Expr::int(1), Expr::int(2), vec![skip, Stmt::print([routine.read(i)]), label(20)]);
    let control = LoopControl { variable: i, start: Expr::int(1), end: Expr::int(2), step: None };
    let outer = StmtKind::Do(Box::new(DoLoop { independent: true, ..DoLoop::new(control, vec![inner]) }));
    routine.body = vec![jump(100_000), label(100_000), outer.into(), Stmt::comment("GCC$ ivdep")];
    BodyComments::set_aside(&mut routine);
    let text = printed(routine);
    let expected = "      program main
      integer i, j
      go to 1000
 1000 continue
CGCC$ ivdep
CGCC$ vector
      do 2000 i = 1, 2
        do 20 j = 1, 2
          if (j .eq. 1) go to 20
          write (*, *) i
   20   continue
 2000 continue
c GCC$ ivdep
      end
";
    assert_eq!(text, expected);
    assert_eq!(words(&run(&text, "-std=f2008 -Wall -Werror")), ["1", "2"]);
}

#[test]
fn loops_do_without_labels_when_there_are_none_left() {
    let mut routine = main_program();
    let i = routine.add(Symbol::local("i", Type::INTEGER));
    routine.body = (1..99_999).map(|number| StmtKind::Label(Label(number)).into()).collect();
    routine.body.extend(vec![Stmt::count(i, Expr::int(1), Expr::int(2), Vec::new()); 2]);
    let loops = "      do 99999 i = 1, 2\n99999 continue\n      do i = 1, 2\n      end do\n      end\n";
    assert!(printed(routine).ends_with(loops));
}
