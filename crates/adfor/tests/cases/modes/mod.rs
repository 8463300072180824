//! The ways in which a case is tested. A new mode is a file here and a line in [`MODES`].

mod forward;
mod original;
mod print;
mod refusal;
mod reruns;
mod reverse;
mod scalar_drivers;
mod second;
mod sparse;
mod standard;
mod taylor;
mod taylor_reverse;
mod twice;

use crate::Outcome;
use crate::case::Case;
use crate::reference::Reference;
use crate::trial::Trial;

pub const MODES: &[Mode] = &[
    Mode { name: "original", needs: Needs::Order(1), run: original::run },
    Mode { name: "print", needs: Needs::Order(0), run: print::run },
    Mode { name: "refusal", needs: Needs::Refusal, run: refusal::run },
    Mode { name: "forward", needs: Needs::Order(1), run: forward::run },
    Mode { name: "second", needs: Needs::Order(2), run: second::run },
    Mode { name: "sparse", needs: Needs::Order(1), run: sparse::run },
    Mode { name: "taylor", needs: Needs::Order(1), run: taylor::run },
    Mode { name: "reverse", needs: Needs::Order(1), run: reverse::run },
    Mode { name: "standard", needs: Needs::Standard, run: standard::run },
    Mode { name: "taylor-reverse", needs: Needs::Order(1), run: taylor_reverse::run },
];

pub struct Mode {
    pub name: &'static str,
    needs: Needs,
    run: fn(&Trial) -> Outcome,
}

enum Needs {
    /// A case that adfor accepts, and whose derivatives are known up to this order.
    Order(usize),
    /// One that it accepts, and that is Fortran 2008.
    Standard,
    Refusal,
}

pub fn named(name: &str) -> Outcome<&'static Mode> {
    MODES.iter().find(|mode| mode.name == name).ok_or(format!("there is no mode `{name}`"))
}

impl Mode {
    /// Returns the reason, if the test is skipped. The work folder is kept only after a failure.
    pub fn test(&self, reference: &Reference) -> Outcome<Option<&'static str>> {
        let trial = Trial::new(reference, self.name)?;
        let reason = self.reason_to_skip(&trial)?;
        if reason.is_none() {
            (self.run)(&trial)?;
        }
        std::fs::remove_dir_all(&trial.folder).map_err(|error| error.to_string())?;
        Ok(reason)
    }

    /// What only a compiler can tell of a case that the mode [takes](Mode::takes).
    fn reason_to_skip(&self, trial: &Trial) -> Outcome<Option<&'static str>> {
        Ok(match self.needs {
            Needs::Standard => standard::input_warnings(trial)?.is_none().then_some("the case is not standard itself"),
            Needs::Order(_) if std::env::var_os("ADFOR_TEST_FC").is_some() => {
                trial.reference.original().is_err().then_some("the case itself does not run under this compiler")
            }
            _ => None,
        })
    }

    pub fn takes(&self, case: &Case) -> bool {
        match self.needs {
            Needs::Order(order) => case.refusal.is_none() && order <= case.known_order() && !case.skips(self.name),
            Needs::Standard => case.refusal.is_none() && !case.skips(self.name),
            Needs::Refusal => case.refusal.is_some(),
        }
    }
}
