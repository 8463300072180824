//! Reals that are copied or cleared as another type get a warning at that line.

use crate::{line, marked_lines, messages};

/// `a` is active and `b` is active too, before the statements; the dependents read both after them.
#[track_caller]
fn warns_at_marks(declarations: &str, statements: &str, routines: &str) {
    let code = format!(
        "subroutine top(x, f)\ndouble precision x(3), f(2), a(3), b(3), s\n{declarations}
a = x*x\nb = x\ns = x(1)\n{statements}\nf = a(1:2)*b(2:3)*s\nend\n{routines}"
    );
    let source = String::from_iter(code.lines().map(|line| format!("      {line}\n")));
    assert_eq!(
        Vec::from_iter(messages(&source, "", "mixed-storage").iter().map(line)),
        marked_lines(&source),
        "{source}"
    );
}

#[test]
fn copies() {
    warns_at_marks("character*24 ca, cb\nequivalence (a, ca), (b, cb)", "cb = ca ! here", "");
    warns_at_marks("integer ia(6), ib(6)\nequivalence (a, ia), (b, ib)", "ib = ia ! here", "");
    warns_at_marks("integer ia(6)\nequivalence (a, ia)", "s = transfer(ia, s) ! here", "");
    for ty in ["integer", "logical", "real", "character*4"] {
        let copy = format!("subroutine copy(u, v)\n{ty} u(6), v(6)\ndo i = 1, 6\nv(i) = u(i) ! here\nend do\nend");
        warns_at_marks("", "call copy(a, b)", &copy);
    }
}

#[test]
fn copies_through_other_variables() {
    let swap = "subroutine swap(i, j)\ninteger*8 i, j, k\nk = i\ni = j ! here\nj = k\nend";
    warns_at_marks("", "call swap(a(1), b(2))", swap);
    let routines = "subroutine save(k)\ndimension k(6)\ncommon /kept/ m(6)\nm = k\nend
subroutine load(k)\ndimension k(6)\ncommon /kept/ m(6)\nk = m ! here\nend";
    warns_at_marks("", "call save(a)\ncall load(b)", routines);
    warns_at_marks("integer*8 i\nequivalence (s, i)", "i = i + 2_8**52 ! here", "");
    warns_at_marks("integer*8 k(3)\nequivalence (a, k)", "k(2) = ibset(k(2), 63) ! here", "");
}

#[test]
fn clearing() {
    let fill = "subroutine fill(k, n, m)\ndimension k(n)\ndo i = 1, n\nk(i) = m ! here\nend do\nend";
    warns_at_marks("", "call fill(a, 6, 0)", fill);
    let copy = "subroutine copy(u, v)\ninteger u(6), v(6)\ndo i = 1, 6\nv(i) = u(i) ! here\nend do\nend";
    warns_at_marks("double precision c(3)", "c = 2\ncall copy(c, a)", copy);
    warns_at_marks("character*24 c\nequivalence (a, c)", "c = repeat(char(0), 24) ! here", "");
    warns_at_marks("common /c/ a", "call clear", "subroutine clear\ncommon /c/ k(6)\nk = 0 ! here\nend");
    warns_at_marks("integer ia(6)\nequivalence (a, ia)", "read (9) ia ! here", "");
}

#[test]
fn integers_in_a_work_array_are_no_concern() {
    let number =
        "subroutine number(k, n)\ndimension k(2)\ndo i = 1, 2\nk(i) = i\nend do\nk(1) = k(2) + 1\nn = k(1)\nend";
    warns_at_marks("", "call number(a(3), n)\ns = s*n", number);
}
