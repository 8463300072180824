//! Nests of loops over matrices, as in eliminations, products and stencils. They test what an adjoint takes to be final,
//! records as a section, and vectorises.
//!
//! Each counter stays between 2 and `n - 1`. A statement adds little to an element, or sets it near 1, so all stay small.

use super::dice::Dice;
use super::unit::cards;

const COUNTERS: [&str; 3] = ["k", "j", "i"];

/// The bounds of a loop that ends by an exit. Arithmetic on them overflows.
const ENDLESS: &str = "2, 2147483646";

const LIBRARY: &str = "      subroutine axpy(m, t, x, y)
      implicit double precision (a-h, o-z)
      dimension x(*), y(*)
      do i = 1, m
        y(i) = y(i) + t*x(i)/128
      end do
      end
      double precision function dot(m, x, y)
      implicit double precision (a-h, o-z)
      dimension x(m), y(m)
      dot = 1
      do i = 1, m
        dot = dot + x(i)*y(i)/128
      end do
      end
      subroutine blend(m, x, y, z)
      implicit double precision (a-h, o-z)
      dimension x(m), y(m), z(m)
      do i = 1, m
        z(i) = 1.25d0 + sin(x(i)*y(i) + z(i))/2
        y(i) = y(i) - x(i)*z(i)/128
      end do
      end
";

struct Nest<'a> {
    dice: &'a Dice,
    /// The counters of the loops around the next statement.
    counters: Vec<&'static str>,
    /// The label that an exit from the nest goes to.
    exit: i32,
    text: String,
}

impl Nest<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text += &cards("", 1 + self.counters.len(), text.as_ref());
    }

    /// The counter so many levels out, or what stands in for it.
    fn outer(&self, levels: usize) -> String {
        self.counters.iter().rev().nth(levels).map_or_else(|| self.dice.between(2, 4).to_string(), |&name| name.into())
    }

    fn subscript(&self, usual: usize) -> String {
        let counter = self.outer(if self.dice.chance(85) { usual } else { self.dice.between(0, 2) as usize });
        match self.dice.between(1, 25) {
            1..=2 => format!("{counter}-1"),
            3..=4 => format!("{counter}+1"),
            5 => format!("pivot({counter})"),
            _ => counter,
        }
    }

    fn matrix(&self) -> &'static str {
        self.dice.weighted(&[(3, "a"), (1, "b")])
    }

    fn element(&self, shapes: &[[usize; 2]]) -> String {
        let [row, column] = self.dice.pick(shapes).map(|level| self.subscript(level));
        match self.dice.between(1, 8) {
            1 => format!("u({row})"),
            2 => format!("v({row})"),
            _ => format!("{}({row},{column})", self.matrix()),
        }
    }

    fn operand(&self) -> String {
        match self.dice.between(1, 10) {
            1 => "t".into(),
            2 if self.counters.len() > 1 => "p(l)".into(),
            _ => self.element(&[[0, 2], [0, 2], [2, 1], [1, 2], [0, 1], [1, 0], [1, 1]]),
        }
    }

    fn stencil(&self) -> String {
        let (array, row, column) = (self.matrix(), self.outer(0), self.outer(1));
        let point = || {
            let [down, across] = [(); 2].map(|()| self.dice.pick(["-1", "", "", "+1"]));
            format!("{array}({row}{down},{column}{across})")
        };
        Vec::from_iter((0..self.dice.between(2, 5)).map(|_| format!("{}*{}", point(), point()))).join(" - ")
    }

    fn assignment(&mut self) {
        let (target, [left, right]) =
            (self.element(&[[0, 1], [0, 1], [0, 1], [1, 0], [1, 2]]), [(); 2].map(|()| self.operand()));
        let guard = match self.dice.between(1, 12) {
            1 => format!("if ({} .ne. {}) ", self.outer(0), self.outer(1)),
            2 => format!("if (mod({}, 3) .gt. 0) ", self.outer(self.dice.between(0, 1) as usize)),
            _ => String::new(),
        };
        let text = match self.dice.between(1, 12) {
            1 => format!("{target} = 1.25d0 + sin({left}*{right})/2"),
            2 => format!("{target} = {target}*(1 + ({left} - {right})/256)"),
            3 => format!("{target} = {target} + {left}/(128 + {right}**2)"),
            4..=5 => format!("{target} = 1.25d0 + ({})/32", self.stencil()),
            6..=7 => format!("s = s + {left}*{right}/1024"),
            _ => format!("{target} = {target} {} {left}*{right}/256", self.dice.pick(["+", "-"])),
        };
        self.line(guard + &text);
    }

    fn call(&mut self) {
        let row = self.outer(self.dice.between(0, 1) as usize);
        let (count, row) = self.dice.pick([
            (format!("n - {row}"), format!("{row}+1")),
            ("n".into(), "1".into()),
            ("3".into(), "2".into()),
        ]);
        let [inner, outer, other] =
            [0, 1, 1].map(|level| format!("{}({row},{})", self.matrix(), self.subscript(level)));
        let (from, to) = if self.dice.chance(50) { (inner, outer) } else { (outer, inner) };
        let text = match self.dice.between(1, 5) {
            1 => format!("t = dot({count}, {from}, {to})"),
            2 => format!("call blend({count}, {from}, {to}, {other})"),
            _ => format!("call axpy({count}, -{}, {from}, {to})", self.element(&[[0, 1], [1, 0]])),
        };
        self.line(text);
    }

    fn bounds(&mut self) -> String {
        let outer = self.outer(self.dice.between(0, 1).min(self.counters.len() as i32 - 1).max(0) as usize);
        match self.dice.between(1, 16) {
            1..=3 => format!("{outer} + 1, n - 1"),
            4..=6 => format!("2, {outer} - 1"),
            7 => format!("{outer}, n - 1"),
            8 => format!("max(2, {outer} - 3), min(n - 1, {outer} + 3)"),
            9 => "n - 1, 2, -1".into(),
            10 => self.dice.pick(["2, n - 1, 2", "2, few", "2, 15"]).into(),
            11 => {
                let next = format!("next{}", self.counters.len());
                self.line(format!("{next} = {outer} + 1"));
                format!("{next}, n - 1")
            }
            12 if self.dice.chance(50) => ENDLESS.into(),
            _ => "2, n - 1".into(),
        }
    }

    fn do_loop(&mut self, depth: usize) {
        let (counter, bounds) = (COUNTERS[self.counters.len()], self.bounds());
        if self.counters.len() == 1 {
            self.line(self.dice.pick(["l = 1", "l = k"]));
        }
        self.line(format!("do {counter} = {bounds}"));
        self.counters.push(counter);
        if bounds == ENDLESS {
            self.line(format!("if ({counter} .ge. n) exit"));
        }
        let is_innermost = self.counters.len() == depth;
        if is_innermost && depth > 1 && self.dice.chance(30) {
            self.line("l = l + 1");
        }
        if self.dice.chance(25) {
            self.line(format!("t = {}", self.element(&[[1, 0], [0, 0], [0, 1]])));
        }
        for _ in 0..self.dice.weighted(&[(3, 1), (1, 2)]) {
            match is_innermost {
                true if depth < 3 && self.dice.chance(40) => self.call(),
                true => self.assignment(),
                false => self.do_loop(depth),
            }
        }
        match self.dice.between(1, 20) {
            1..=3 if !is_innermost => self.assignment(),
            4 if !is_innermost => self.line(format!("if ({counter} .eq. n - 3) go to {}", self.exit)),
            _ => {}
        }
        self.counters.pop();
        self.line("end do");
    }

    /// The elements of `gate` lie far apart.
    fn extremum(&mut self) {
        self.line(format!("t = {}", self.dice.pick(["gate(1)", "gate(3)", "0.03d0", "1.97d0"])));
        self.line(format!("do i = {}", self.dice.pick(["1, n", "2, n", "2, few"])));
        self.line(self.dice.pick([
            "t = max(t, gate(i))",
            "t = min(abs(gate(i)), t)",
            "if (gate(i) .gt. t) t = gate(i)",
            "if (t .ge. gate(i)) t = gate(i)",
        ]));
        self.line("end do");
        self.line("s = s + t*u(i-1)/4");
    }
}

fn nests(dice: &Dice) -> String {
    let mut nest = Nest { dice, counters: Vec::new(), exit: 0, text: String::new() };
    nest.line("t = u(2)");
    for _ in 0..dice.between(1, 3) {
        nest.exit += 10;
        if dice.chance(15) {
            nest.extremum();
        }
        nest.do_loop(dice.weighted(&[(1, 1), (3, 2), (4, 3)]));
        nest.text += &cards(&nest.exit.to_string(), 1, "continue");
    }
    nest.text
}

pub fn program(dice: &Dice) -> String {
    let n = dice.pick([16, 17, 19]);
    // With a leading dimension below `n`, each column runs on into the next.
    let leading = dice.weighted(&[(3, "20"), (3, "n"), (1, "n - 5"), (1, "n - 1")]);
    let (is_apart, has_common) = (leading != "20" || dice.chance(60), dice.chance(30));
    let lines = |lines: &[&str]| lines.iter().map(|line| cards("", 1, line)).collect::<String>();
    let vectors = "dimension u(20), v(20), p(800), gate(20)";
    let arguments = "(n, ld, few, a, b, u, v, p, gate, pivot, s)";
    let (body, typing) = (nests(dice), "implicit double precision (a-h, o-z)");
    let step = if is_apart { lines(&[&format!("call work{arguments}")]) } else { body.clone() };
    let shape = dice.pick(["a(ld,*), b(ld,*)", "a(ld,n+1), b(ld,n+1)"]);
    let [once, again] = [["", ""], ["do it = 1, 2", "end do"]];
    let [opening, closing] = dice
        .weighted(&[(2, once), (1, again)])
        .map(|line| if line.is_empty() { String::new() } else { lines(&[line]) });
    [
        format!(
            "C@ subroutine: top(n, x, f)\nC@ var: integer n = {n}\nC@ var: double x(4) = {}\nC@ var: double f(2)\n",
            dice.values(4, "")
        ),
        if leading.contains('-') { "C@ bounds: off\n" } else { "" }.into(),
        if dice.chance(20) { "C@ environment: ADFOR_TAPE_MB=0.001\n" } else { "" }.into(),
        if dice.chance(20) { "C@ reruns: random\n" } else { "" }.into(),
        // A compiler may take it that two arguments do not overlap.
        "C@ optimise: off\n".repeat(usize::from(body.contains("call "))),
        lines(&[
            "subroutine top(n, x, f)",
            typing,
            "integer pivot(20), few",
            "dimension x(4), f(2), a(20,20), b(20,20)",
            vectors,
        ]),
        if has_common { lines(&["common /fields/ a, b, u"]) } else { String::new() },
        lines(&[
            &format!("ld = {leading}"),
            &format!("few = {}", dice.pick(["n - 20", "1", "3", "n - 2"])),
            "s = x(1)",
            "do j = 1, 20",
            "pivot(j) = 2 + mod(5*j, n - 2)",
            "gate(j) = 0.1d0 + mod(7*j, 23)/16d0 + x(3)/512*cos(1d0*j)",
            "u(j) = 1.25d0 + cos(x(2) + j)/2",
            "v(j) = 1.25d0 + sin(x(4)*j/8)/2",
            "do i = 1, 20",
            "a(i,j) = 1.25d0 + sin(x(1)*i/8 + x(2) + j)/2",
            "b(i,j) = 1.25d0 + cos(x(3) + i*j)/2",
            "p(i+20*j-20) = a(i,j)",
            "p(i+20*j+380) = b(i,j)",
            "end do",
            "end do",
        ]),
        opening + &step + &closing,
        lines(&[
            "f(1) = sin(s)",
            "f(2) = 0",
            "do j = 1, 20",
            "f(1) = f(1) + u(j)*v(j)*cos(1d0*j)/8",
            "do i = 1, 20",
            "f(2) = f(2) + (a(i,j)*sin(1d0*i + j) + b(i,j)**2*cos(1d0*i*j))/32",
            "end do",
            "end do",
        ]),
        if dice.chance(30) { lines(&["a(1,1) = 0", "u(1) = 0"]) } else { String::new() },
        lines(&[
            "end",
            &format!("subroutine work{arguments}"),
            typing,
            "integer pivot(20), few",
            &format!("dimension {shape}"),
            vectors,
        ]),
        body + &lines(&["end"]) + LIBRARY,
    ]
    .concat()
}
