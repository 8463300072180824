//! What the original computes, and its derivatives. Built once for each case, and owing nothing to adfor.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::Outcome;
use crate::call::{Call, words};
use crate::case::Case;
use crate::shared_objects::SharedObjects;
use crate::toolchain::{Executable, QUADRUPLE, Run, gfortran, make_folder, succeed};

/// How often each routine is called in one process. Saved state carries from one round to the next.
pub const ROUNDS: usize = 2;

pub struct Reference {
    pub case: Case,
    pub folder: PathBuf,
    shared: Arc<SharedObjects>,
    original: OnceLock<Outcome<Original>>,
    oracle: OnceLock<Outcome<Executable>>,
}

pub struct Original {
    /// Of the case's `sources`.
    pub objects: Vec<PathBuf>,
    pub hidden_objects: Vec<PathBuf>,
    pub run: Run,
    /// The names of the variables that it changes.
    pub written: Vec<String>,
}

/// Taylor coefficients, indexed by direction, dependent and degree (from 0).
pub type Series = Vec<Vec<Vec<f64>>>;

impl Reference {
    pub fn new(case: Case, folder: PathBuf, shared: Arc<SharedObjects>) -> Reference {
        Reference { case, folder, shared, original: OnceLock::new(), oracle: OnceLock::new() }
    }

    pub fn probe(&self) -> Outcome<PathBuf> {
        self.shared.probe(&self.case.flags)
    }

    /// The run-time library's object; its modules lie beside it.
    pub fn runtime(&self) -> Outcome<PathBuf> {
        self.shared.runtime(&self.case.flags)
    }

    /// Where the build of the original leaves its modules.
    pub fn module_folder(&self) -> PathBuf {
        self.folder.join("reference")
    }

    /// The flags that make a use of an unset or a missing element show.
    pub fn checking_flags(&self) -> Vec<&'static str> {
        let mut flags = vec!["-finit-real=snan", "-finit-integer=-999999"];
        flags.extend(self.case.check_bounds.then_some("-fcheck=bounds"));
        flags
    }

    pub fn original(&self) -> Outcome<&Original> {
        let build = || {
            let folder = make_folder(self.module_folder())?;
            let mut objects = self.compile(&folder, &self.checking_flags(), &self.case.flags)?;
            let call = Call::original(&self.case);
            let linked = [&objects[..], &[self.probe()?]].concat();
            let executable = Executable::link(&folder, "original", &[&call], &linked, &self.case)?;
            let run = executable.run(&folder, &vec![call; ROUNDS])?;
            let hidden_objects = objects.split_off(self.case.sources.len());
            let mut written = changed(&self.case, &run);
            // A store may happen to leave the value as it was. It does not at a point nearby, if the case runs there.
            let nearby = nearby(&self.case);
            if let Ok(run) = executable.run(&folder, &vec![Call::original(&nearby); ROUNDS]) {
                written.append(&mut changed(&nearby, &run));
            }
            Ok(Original { objects, hidden_objects, run, written })
        };
        self.original.get_or_init(build).as_ref().map_err(|error: &String| format!("the original fails: {error}"))
    }

    /// The series of the call that follows `round` earlier ones. The oracle runs in `folder`.
    pub fn series(&self, folder: &Path, round: usize, degree: usize, directions: &[Vec<f64>]) -> Outcome<Series> {
        let case = &self.case;
        if !case.jacobian.is_empty() {
            return self.closed_form(round, degree, directions);
        }
        let call = Call::original(case);
        let (inputs, outputs) = (call.places(&case.inputs()), call.places(&case.outputs()));
        let m = outputs.len();
        let mut request = format!("{round} {degree} {} {} {m}\n", directions.len(), inputs.len());
        request += &format!("{}\n{}\n{}", words(inputs), words(outputs), call.request(0).repeat(round + 1));
        for direction in directions {
            request += &(words(direction) + "\n");
        }
        let (reply, _) = self.oracle()?.exchange(folder, &request)?;
        if reply.len() != directions.len() * m * (degree + 1) {
            return Err("the oracle stopped early".into());
        }
        Ok(reply.chunks(m * (degree + 1)).map(|all| all.chunks(degree + 1).map(<[f64]>::to_vec).collect()).collect())
    }

    fn closed_form(&self, round: usize, degree: usize, directions: &[Vec<f64>]) -> Outcome<Series> {
        let case = &self.case;
        assert!(degree <= case.known_order(), "the mode asks for more than its `order`");
        let returned = &self.original()?.run.returned[round];
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let along = |direction: &Vec<f64>| {
            let of_output = |(i, (name, position)): (usize, (&str, usize))| {
                let mut series = vec![returned.values(name)[position], dot(&case.jacobian[i], direction)];
                if degree == 2 {
                    let product: Vec<f64> =
                        case.hessians[i].chunks(direction.len()).map(|row| dot(row, direction)).collect();
                    series.push(dot(&product, direction) / 2.0);
                }
                series
            };
            case.outputs().into_iter().enumerate().map(of_output).collect()
        };
        Ok(directions.iter().map(along).collect())
    }

    fn oracle(&self) -> Outcome<&Executable> {
        let build = || {
            let folder = make_folder(self.folder.join("oracle"))?;
            // A default kind that a flag has set would escape the promotion.
            let mut own = self.case.flags.clone();
            own.retain(|flag| !flag.starts_with("-fdefault-real") && !flag.starts_with("-fdefault-double"));
            let mut objects = self.compile(&folder, &QUADRUPLE, &own)?;
            objects.push(self.shared.oracle(&own)?);
            let flags = [&own[..], &QUADRUPLE.map(String::from)].concat();
            Executable::link(
                &folder,
                "oracle",
                &[&Call::original(&self.case)],
                &objects,
                &Case { flags, ..self.case.clone() },
            )
        };
        self.oracle.get_or_init(build).as_ref().map_err(|error| format!("the oracle fails: {error}"))
    }

    /// An object for each of the sources, then for each of the hidden ones.
    fn compile(&self, folder: &Path, flags: &[&str], case_flags: &[String]) -> Outcome<Vec<PathBuf>> {
        let mut objects = Vec::new();
        for source in self.case.sources.iter().chain(&self.case.hidden) {
            let object = folder.join(format!("{}.o", objects.len()));
            let mut command = gfortran(self.case.folder());
            command.args(flags).args(case_flags).args(["-c", source, "-o"]).arg(&object).arg("-J").arg(folder);
            succeed(&mut command, folder)?;
            objects.push(object);
        }
        Ok(objects)
    }
}

/// The case with each independent moved a little, by an amount of its own.
fn nearby(case: &Case) -> Case {
    let mut nearby = case.clone();
    let moved = nearby.variables.iter_mut().filter(|variable| case.independents.contains(&variable.name));
    for (k, value) in moved.flat_map(|variable| &mut variable.values).enumerate() {
        *value = f64::from((*value * (1.0 + 1e-5 * (2.0 + (k as f64).sin()))) as f32);
    }
    nearby
}

fn changed(case: &Case, run: &Run) -> Vec<String> {
    let objects = run.returned.iter().flat_map(Call::original_objects);
    let changed = objects.filter(|object| object.values != case.variable(&object.name).values);
    changed.map(|object| object.name.clone()).collect()
}
