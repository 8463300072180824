//! Random programs for the front end. All values are small whole numbers, so results are exact in
//! any order of evaluation.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cards;

/// `twin` stays within `a`: gfortran misses an overlap with the next member of COMMON.
const STATE: &str = "implicit double precision (a-h, o-z)
common /state/ a(8), b(-2:3), p(3, 4), x, y, k(6), m, ncalls
dimension twin(6)
equivalence (a(3), twin(1))";

const STATEMENT_FUNCTIONS: &str = "diff(x, u) = x - u
ihalf(u) = u/2
both(x, i) = diff(y, x)*ihalf(x + i) - x
via(u) = pure(u) - diff(u, a(2))";

/// `tick` has a side effect, and `show` brings all values back into range.
const HELPERS: &str = "function pure(u)\nSTATE\npure = mod(u, 5d0) + 1\nend
function tick(u)\nSTATE\nncalls = ncalls + 1\ntick = mod(u, 7d0)\nend
function ipure(i)\nipure = mod(i, 4) - 1\nend
subroutine bump(n, v)\ndouble precision v(n)\ndo 1 i = 1, n\n1 v(i) = v(i) + i\nend
subroutine leave(i, *)\nif (mod(i, 2) .eq. 0) return 1\nend
subroutine show(line)\nSTATE\ndimension all(28)\nequivalence (all, a)
do 1 i = 1, 28\n1 all(i) = mod(all(i) + i, 11d0)\nm = mod(m, 9)
print *, line, nint(all), k, m, ncalls\nend";

pub fn text(seed: u64, routines: usize) -> Vec<u8> {
    let mut writer = Writer { random: ChaCha8Rng::seed_from_u64(seed), text: String::new(), labels: 0, pure: false };
    writer.line(format!("{STATE}\na = 1\nb = 2\np = 3\nx = 4\ny = 5\nk = (/ 3, 1, 6, 2, 5, 4 /)\nm = 2\nncalls = 0"));
    (0..routines).for_each(|number| writer.line(format!("call part{number}(3)")));
    writer.line("end");
    for number in 0..routines {
        writer.line(format!("subroutine part{number}(n)\n{STATE}\n{STATEMENT_FUNCTIONS}"));
        (0..8).for_each(|_| writer.statement(2));
        writer.line("end");
    }
    writer.line(HELPERS.replace("STATE", STATE));
    cards::punch(&writer.text, &mut writer.random)
}

struct Writer {
    random: ChaCha8Rng,
    text: String,
    labels: u32,
    /// The compiler need not evaluate all of the expression in hand, so it must have no side effect.
    pure: bool,
}

impl Writer {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn label(&mut self) -> u32 {
        self.labels += 1;
        self.labels
    }

    /// One of the forms, with each capital letter in it expanded. Arrays have `size` elements.
    fn expand(&mut self, forms: &[&str], depth: u32, size: i32) -> String {
        let form = *forms.choose(&mut self.random).unwrap();
        let outer = self.pure;
        self.pure |= [".and.", ".or.", "merge", "sum", "val(", "dot_"].iter().any(|word| form.contains(word));
        let depth = depth.saturating_sub(1);
        let expand = |c| match c {
            'R' => self.real(depth),
            'I' => self.integer(depth),
            'L' => self.logical(depth),
            'V' => self.vector(depth, size),
            'S' => self.section(size),
            'M' => self.expand(&["V .gt. R", "V < V", ".not. V == R"], depth, size),
            'D' => self.random.random_range(1..=3).to_string(),
            _ => c.to_string(),
        };
        let text = form.chars().map(expand).collect();
        self.pure = outer;
        text
    }

    fn real(&mut self, depth: u32) -> String {
        let size = self.random.random_range(1..=3);
        let forms: &[&str] = match self.random.random_range(0..10) {
            _ if depth == 0 => &["x", "y", "D.d0", "a(D)", "b(-D+1)", "twin(n)", "p(D, k(D)/2 + 1)"],
            0 => &["sum(V)", "maxval(V)", "minval(V)", "dot_product(V, V)", "sum(V, mask=M)", "sum(p(:, D:))"],
            1 if !self.pure => &["tick(R)"],
            1..4 => &["diff(R, R)", "both(R, I)", "via(R)", "pure(R)", "dble(I)", "a(abs(mod(I, 6)) + 1)"],
            _ => &["R + R", "R - R", "R*R", "R*-R", "-R", "(R)", "max(R, R)", "(-mod(R, 3d0)**2)", "x", "R + I"],
        };
        self.expand(forms, depth, size)
    }

    fn integer(&mut self, depth: u32) -> String {
        let forms: &[&str] = match depth {
            0 => &["m", "n", "D", "k(D)"],
            _ => &["I + I", "I - I", "I*I/D", "(I)", "ipure(I)", "ihalf(mod(R, 9d0))", "nint(mod(R, 9d0))", "m"],
        };
        self.expand(forms, depth, 0)
    }

    fn logical(&mut self, depth: u32) -> String {
        let forms = ["R .gt. R", "I.le.I", "R /= D.d0", "L .and. L", "L .or. L", "L .neqv. L", ".not. (L)"];
        self.expand(if depth == 0 { &forms[..3] } else { &forms }, depth, 0)
    }

    fn vector(&mut self, depth: u32, size: i32) -> String {
        let list = format!("(/ (R + j, j = 2, {}, 2) /)", 2 * size);
        let joined = format!("(/ {} /)", vec!["R"; size as usize].join(", "));
        let gathered = format!("a(k(n:n+{size}-1))");
        let product = format!("matmul(p(1:{size}, 2:4), b(0:2))");
        let reduced = format!("sum(p(:, 1:{size}), 1)");
        let forms: &[&str] = match self.random.random_range(0..4) {
            _ if depth == 0 => &["S"],
            0 => &[&list, &joined, &gathered, &product, &reduced],
            _ => &["S", "S", "V + V", "V*R", "R - V", "abs(V)", "merge(V, V, M)", "(V)"],
        };
        self.expand(forms, depth, size)
    }

    /// A section of at most three elements.
    fn section(&mut self, size: i32) -> String {
        let arrays = [("a(@)", 1, 8), ("b(@)", -2, 3), ("twin(@)", 1, 6), ("p(D, @)", 1, 4), ("p(@, D)", 1, 3)];
        let (form, lower, upper) = *arrays.choose(&mut self.random).unwrap();
        let step = *[1, 1, 1, -1, 2, -2].choose(&mut self.random).unwrap();
        let step: i32 = if (size - 1) * i32::abs(step) > upper - lower { 1 } else { step };
        let span = (size - 1) * step;
        let start = self.random.random_range(lower - span.min(0)..=upper - span.max(0));
        let mut bound = |value: i32, default: i32| match self.random.random_range(0..3) {
            0 if value == default => String::new(),
            1 => format!("n{:+}", value - 3),
            _ => value.to_string(),
        };
        let (start, end) = (bound(start, lower), bound(start + span, upper));
        let range = if step == 1 { format!("{start}:{end}") } else { format!("{start}:{end}:{step}") };
        self.expand(&[&form.replace('@', &range)], 0, size)
    }

    /// Writes the lines of a form. `B` is a block, `#` a new label, and `%` a variable for this depth.
    fn statement(&mut self, depth: u32) {
        let forms: &[&str] = match self.random.random_range(0..3) {
            0 if depth > 0 => &[
                "if (L) then\nB\nelse if (L) then\nB\nelse\nB\nend if",
                "do # i% = mod(I, 3), 2\nB\nif (L) go to #\nB\n# continue",
                "do # r% = 1, mod(R, 3d0), 0.5d0\nB\n# x = x + 2*r%",
                "i% = 0\ndo while (i%*99 .lt. 150 + mod(R, 9d0))\ni% = i% + 1\nif (L) cycle\nB\nif (L) exit\nend do",
                "select case (mod(I, 4))\ncase (:0)\nB\ncase default\nB\ncase (1, 3)\nB\nend select",
                "call leave(I, *#)\nB\n# continue",
                "assign # to i%\nif (L) go to i%\nB\n# continue",
                "if (R) #, 9#, #\n9# continue\nB\n# continue",
                "go to #\nB\n# continue",
                // Under a mask, gfortran 12 reads a scalar value again for each element.
                "where (M)\nS = S\nS = pure(x)\nelsewhere (M)\nS = 1\nelsewhere\nS = S\nend where",
            ],
            1 => &[
                "S = V",
                "S = V",
                "S = R",
                "where (M) S = V",
                "call bump(@, S)",
                "call bump(@, (S))",
                "call bump(@, V + x)",
            ],
            _ => &["x = R", "y = R", "m = mod(R, 9d0)", "a(k(D)) = R", "if (L) b(D) = R", "k = k(k(6:1:-1))"],
        };
        let (label, size) = (1000 + self.label(), self.random.random_range(1..=3));
        let form = forms.choose(&mut self.random).unwrap().replace('#', &label.to_string());
        for line in form.replace('%', &depth.to_string()).replace('@', &size.to_string()).lines() {
            if line == "B" {
                self.statement(depth - 1);
            } else {
                self.pure = form.contains("where");
                let line = self.expand(&[line], 4, size);
                self.line(line);
            }
        }
        self.line(format!("call show({label})"));
    }
}
