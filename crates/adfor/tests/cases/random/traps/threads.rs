//! OpenMP regions of two loops. The second reads what the first has stored, after a barrier or by the rule that static
//! loops of equal length give a thread the same iterations.

use crate::random::term::{STANDARD, Term};
use crate::random::unit::Unit;

impl Unit<'_> {
    pub fn parallel_region(&mut self) {
        self.declare_once("dimension grid(8), grid2(8)");
        let goes_on = self.dice.chance(60);
        let schedule = if goes_on { "static" } else { self.dice.pick(["static", "static, 1", "dynamic"]) };
        let value = |unit: &Self, first: Term| unit.combine(first, unit.leaf()).fit(STANDARD).text;
        self.line("got = 0");
        self.directive("parallel private(i, j)");
        self.directive(&format!("do schedule({schedule}) collapse(2)"));
        self.line("do j = 0, 1");
        let first = value(self, self.cell().times(Term::new("(j + 1)".into(), (1.0, 2.0))));
        self.nested(2, |unit| unit.four_times(&[format!("grid(4*j + i) = {first}")]));
        self.line("end do");
        self.directive(if goes_on { "end do nowait" } else { "end do" });
        self.directive(&format!("do schedule({schedule}) reduction(+:got)"));
        self.line("do i = 1, 8");
        self.nested(8, |unit| {
            unit.line(format!("grid2(i) = {}", value(unit, Term::standard("grid(i)".into()))));
            unit.line("got = got + grid(i)*grid2(i)");
        });
        self.line("end do");
        self.directive("end parallel");
        self.update(self.target(), Term::new("got".into(), (2.0, 32.0)));
        self.update(self.target(), Term::standard(format!("grid2({})", self.dice.between(1, 8))));
    }

    fn directive(&mut self, text: &str) {
        self.body += &format!("c$omp {text}\n");
    }
}
