//! Programs around one long loop over records, with the calls, inner loops, tables and kinks that adfor opens and
//! splits.

use super::dice::Dice;
use super::term::{STANDARD, Term};
use super::unit::cards;

/// The length of the tables, and of the work array `e`.
const TABLE: i32 = 12;
/// Each gate lies below this band or above it.
const BETWEEN_GATES: (f64, f64) = (1.0, 1.375);

const FUNCTIONS: &[(&str, (f64, f64))] = &[
    ("sqrt(@)", (0.7, 1.5)),
    ("exp(-@)", (0.13, 0.61)),
    ("log(@)", (-0.7, 0.7)),
    ("sin(@)", (0.4, 1.0)),
    ("@**1.5d0", (0.35, 2.9)),
    ("@**(-0.5d0)", (0.7, 1.5)),
    ("@**power", (0.25, 4.0)),
    ("@**@", (0.25, 4.0)),
    ("atan2(@, @)", (0.24, 1.33)),
];

/// With `g` for the gate and `@` for a value between its bands.
const KINKS: &[(&str, (f64, f64))] = &[
    ("max(g, @)", STANDARD),
    ("min(@, g)", STANDARD),
    ("abs(g - (@))", (0.0, 1.0)),
    ("dim(g, @)", (0.0, 1.0)),
    ("sign(@, g - 1.25d0)", (-1.375, 1.375)),
];

/// How a unit names the fields of records.
struct Body<'a> {
    dice: &'a Dice,
    fields: i32,
    /// Templates with `#` for the field: of what is only read, of what is overwritten, and of what is added to.
    inputs: Vec<&'static str>,
    output: &'static str,
    sums: Vec<&'static str>,
    /// The unit's call, if it has one.
    call: Option<&'static str>,
    /// The last value of the counter `k`, inside its loop.
    count: Option<i32>,
    /// The subscripts of fields that may be used here, beside constants.
    subscripts: Vec<&'static str>,
    uses_work: bool,
    text: String,
}

impl Body<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text += &cards("", 1, text.as_ref());
    }

    fn field(&self, template: &str) -> String {
        let named = self.dice.any(&self.subscripts).filter(|_| self.dice.chance(70));
        template.replace('#', &named.map_or(self.dice.between(1, self.fields).to_string(), |name| name.to_string()))
    }

    fn variable(&self) -> String {
        match self.dice.between(1, 10) {
            1..=4 => self.field(self.output),
            5..=6 if self.uses_work && self.count.is_some() => "e(k)".into(),
            7 if self.uses_work => format!("e({})", self.dice.between(1, TABLE)),
            _ => self.dice.pick(["a", "b"]).into(),
        }
    }

    fn leaf(&self) -> Term {
        let is_input = self.dice.chance(50);
        Term::standard(if is_input { self.field(self.dice.pick(&self.inputs)) } else { self.variable() })
    }

    fn term(&self, depth: i32) -> Term {
        let filled = |(template, range): (&str, _), operand: &dyn Fn() -> String| {
            let parts = template.split('@').map(String::from);
            Term::new(
                format!("({})", parts.reduce(|left, right| left + &operand() + &right).unwrap_or_default()),
                range,
            )
        };
        match if depth == 0 { 0 } else { self.dice.between(1, 8) } {
            1 => self.term(depth - 1).plus(self.term(depth - 1)),
            2 => self.term(depth - 1).minus(self.leaf()),
            3 => self.term(depth - 1).times(self.leaf()),
            4 => self.leaf().over(self.term(depth - 1)),
            5 => filled(*self.dice.pick(FUNCTIONS), &|| self.leaf().text),
            6 => filled(*self.dice.pick(KINKS), &|| self.leaf().fit(BETWEEN_GATES).text),
            7 if self.count.is_some() => {
                Term::new(self.dice.pick(["side(k)", "nudge(k)"]).into(), (-1.0, 1.0)).times(self.leaf())
            }
            _ => self.leaf(),
        }
    }

    fn assignment(&mut self) {
        self.line(format!("{} = {}", self.variable(), self.term(2).fit(STANDARD).text));
    }

    fn statement(&mut self) {
        match self.dice.between(1, 20) {
            1..=4 if self.count.is_none() => self.inner_loop(),
            5..=7 if self.count.is_none() && self.call.is_some() => self.line(self.call.unwrap_or_default()),
            8..=10 => {
                let sum = self.field(self.dice.pick(&self.sums));
                self.line(format!("{sum} = {sum} {} {}", self.dice.pick(["+", "-"]), self.term(1).primary()));
            }
            11 => {
                let choice = if self.dice.chance(50) { self.leaf() } else { Term::constant(self.dice.value()) };
                self.line(format!("if (g .gt. 1.25d0) {} = {}", self.variable(), choice.text));
            }
            1..=4 => self.optional_field(),
            5 if self.count.is_some() => {
                self.line(if self.dice.chance(80) { "j = main(k)" } else { "if (g .lt. 1.25d0) j = main(k)" })
            }
            _ => self.assignment(),
        }
    }

    /// The table holds zeros, which are no subscripts.
    fn optional_field(&mut self) {
        let test = self.dice.pick(["other(k) .gt. 0", "other(k) .ne. 0 .and. g .gt. 1.25d0", ".not. other(k) .lt. 1"]);
        self.line(format!("if ({test}) then"));
        self.subscripts.push("other(k)");
        self.assignment();
        self.subscripts.pop();
        if self.dice.chance(30) {
            self.line("else if (k .eq. 2) then");
            self.assignment();
        }
        self.line("end if");
    }

    fn inner_loop(&mut self) {
        let (count, outer) = (self.dice.pick([2, 3, self.fields, self.fields, TABLE]), self.subscripts.clone());
        self.line(self.dice.pick([
            format!("do k = 1, {count}"),
            format!("do k = {count}, 1, -1"),
            format!("do k = 1, {count}, 2"),
        ]));
        self.count = Some(count);
        self.subscripts.extend(["main(k)", "j"].into_iter().chain((count <= self.fields).then_some("k")));
        (0..self.dice.between(1, 3)).for_each(|_| self.statement());
        (self.count, self.subscripts) = (None, outer);
        self.line("end do");
    }

    /// Sets each local variable first.
    fn statements(&mut self, most: i32) {
        let [a, b] = [(); 2].map(|()| self.field(self.dice.pick(&self.inputs)));
        self.line(format!("a = {a}"));
        self.line(format!("b = {b}"));
        self.line("j = 1");
        if self.uses_work {
            self.line(format!("do k = 1, {TABLE}"));
            self.line(format!("e(k) = {}", self.inputs[0].replace('#', "main(k)")));
            self.line("end do");
        }
        (0..self.dice.between(2, most)).for_each(|_| self.statement());
        let sum = self.field(self.sums[0]);
        self.line(format!("{sum} = {sum} + a*b"));
    }
}

fn unit(dice: &Dice, heading: &str, declared: &[String], fields: i32, body: &str) -> String {
    let table = |low, high| Vec::from_iter((0..TABLE).map(|_| dice.between(low, high).to_string())).join(", ");
    let common = [
        "integer main(12), other(12), side(12), j, k".into(),
        "double precision a, b, g, e(12), nudge(12), power".into(),
        "common /law/ power".into(),
        format!("data main /{}/, side /{}/", table(1, fields), table(-1, 1)),
        format!("data (other(k), k = {TABLE}, 1, -1) /{}/", table(0, 2)),
        "data nudge /2*0d0, 1d0, -1d0, 3*0.5d0, 2*1, 3*-1d0/".into(),
    ];
    let head = [heading].into_iter().chain(declared.iter().chain(&common).map(String::as_str));
    head.map(|text| cards("", 0, text)).collect::<String>() + body + &cards("", 0, "end")
}

/// `inner` is called by `outer`, which hands its records on whole.
fn callee(dice: &Dice, name: &str, fields: i32, call: Option<&'static str>) -> String {
    let mut body =
        Body { inputs: vec!["p(#)", "q(#)"], output: "r(#)", sums: vec!["s(#)"], call, ..empty(dice, fields) };
    body.statements(3);
    let declared = [format!("double precision p({fields}), q({fields}), r({fields}), s({fields})")];
    unit(dice, &format!("subroutine {name}(p, q, r, s, g)"), &declared, fields, &body.text)
}

fn empty(dice: &Dice, fields: i32) -> Body<'_> {
    let (inputs, sums, subscripts, text) = Default::default();
    Body {
        dice,
        fields,
        inputs,
        output: "",
        sums,
        call: None,
        count: None,
        subscripts,
        uses_work: dice.chance(20),
        text,
    }
}

/// The statements of the long loop. It leaves field 0 of `v` alone, so that its iterations may share that.
fn long_loop(dice: &Dice, fields: i32) -> String {
    let mut body = Body {
        inputs: vec![
            "u(#,i)",
            "u(#,i-1)",
            dice.pick(["u(#,i+1)", "u(#,node(2))"]),
            dice.pick(["v(0,i)", "v(0,i+1)", "v(0,node(1))", "v(0,3)"]),
        ],
        output: "v(#,i)",
        sums: vec!["w(#,i)", dice.pick(["w(#,i)", "w(#,i+1)", "w(#,node(1))", "total"])],
        call: Some("call outer(u(1,i), u(1,i+1), v(1,i), w(1,i), g)"),
        ..empty(dice, fields)
    };
    body.line(dice.pick(["do i = 2, n - 1", "do i = 2, n - 1", "do i = n - 1, 2, -1"]));
    ["g = gate(i)", "node(1) = i - 1", "node(2) = node(1) + 2"].into_iter().for_each(|line| body.line(line));
    body.statements(7);
    body.line("end do");
    body.text
}

pub fn program(dice: &Dice) -> String {
    let (fields, n) = (dice.pick([2, 3, 4, 5, 5, 6, 9]), dice.pick([11, 36, 37]));
    let arrays =
        |n: &str| format!("double precision u({fields},{n}), v(0:{fields},{n}), w({fields},{n}), gate({n}), total");
    let [lines, prologue, epilogue] = [
        &["integer n, i, node(2)"][..],
        &[
            "do i = 1, n",
            "gate(i) = 0.5d0 + 0.125d0*x(4) + mod(i*i, 5)/3",
            "v(0,i) = 1.25d0 + 0.5d0*cos(x(2) + i)",
            "do k = 1, FIELDS",
            "u(k,i) = 1.25d0 + 0.5d0*sin(x(1)*k + x(2)*i/8)",
            "v(k,i) = 1.25d0 + 0.5d0*cos(x(3)*k + i)",
            "w(k,i) = x(2)",
            "end do",
            "end do",
            "total = x(1)",
        ],
        &[
            "f(1) = total/n",
            "f(2) = 0",
            "do i = 1, n",
            "do k = 1, FIELDS",
            "f(1) = f(1) + w(k,i)*cos(1d0*k*i)/n",
            "f(2) = f(2) + v(k,i)**2*sin(1d0*k + i)/n",
            "end do",
            "end do",
        ],
    ]
    .map(|lines| lines.iter().map(|line| line.replace("FIELDS", &fields.to_string())).collect::<Vec<_>>());
    let text = |lines: &[String]| lines.iter().map(|line| cards("", 1, line)).collect::<String>();
    let (heading, nest) = ("sweep(n, u, v, w, gate, total)", long_loop(dice, fields));
    let is_apart = dice.chance(60);
    let step = if is_apart { cards("", 1, &format!("call {heading}")) } else { nest.clone() };
    let steps = text(&[
        format!("power = {}", dice.pick(["-2", "-0.75d0", "1", "1.5d0", "2"])),
        format!("do it = 1, {}", dice.between(1, 2)),
    ]);
    let mut declared = vec![lines[0].clone(), "double precision x(4), f(2)".into(), arrays("37")];
    declared.extend((!is_apart && dice.chance(50)).then(|| "common /state/ u, v, w".into()));
    let body = text(&prologue) + &steps + &step + &cards("", 1, "end do") + &text(&epilogue);
    [
        format!(
            "C@ subroutine: top(n, x, f)\nC@ var: integer n = {n}\nC@ var: double x(4) = {}\nC@ var: double f(2)\n",
            dice.values(4, "")
        ),
        unit(dice, "subroutine top(n, x, f)", &declared, fields, &body),
        unit(dice, &format!("subroutine {heading}"), &[lines[0].clone(), arrays("n")], fields, &nest),
        callee(dice, "outer", fields, Some("call inner(q, p, r, s, g)")),
        callee(dice, "inner", fields, None),
    ]
    .concat()
}
