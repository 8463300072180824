//! Turns any mode into claims of one form: along a motion, this result is the slope of that one.
//!
//! A first derivative is the slope of the original. Each higher one is the slope of the order below it.

use adfor_ad::probe::{Probe, Slot, Variable};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::run::Wide;

/// Up to this many reals are taken one by one. More are mixed at random.
const MOST_SINGLE: usize = 24;
const MIXTURES: usize = 4;

/// A weighted sum of the numbers in a reply.
pub type Form = Vec<(usize, f64)>;

/// A direction in the independents, or weights for the dependents.
#[derive(Clone)]
pub struct Vector {
    pub name: String,
    pub entries: Form,
    /// Its length, if it lies along an axis. Results are shown for a length of 1.
    pub unit: f64,
}

/// One request, and a motion away from it.
pub struct Experiment {
    /// Whether the quantities are results of the original, and not of the derivative.
    pub observes_original: bool,
    pub request: Vec<f64>,
    pub motion: Vec<f64>,
    pub claims: Vec<Claim>,
}

pub struct Claim {
    pub quantity: Form,
    pub slope: Form,
    pub subject: Subject,
}

/// Claims that differ in their direction alone have the same subject.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Subject {
    /// The derivative object.
    pub kind: String,
    pub name: String,
    /// The power of the direction's length in the result.
    pub order: i32,
    /// The first real of the dependents that it is about.
    pub dependent: usize,
}

/// Where things are in a request and in a reply.
pub struct Layout<'a> {
    pub probe: &'a Probe,
    pub n: usize,
    pub m: usize,
}

/// The name of one real among the variables, such as `a(2,1)`.
pub fn element_name(variables: &[Variable], mut position: usize) -> String {
    for variable in variables {
        if position >= variable.reals() {
            position -= variable.reals();
            continue;
        }
        let mut element = (if variable.is_complex { position / 2 } else { position }) as i64;
        let subscripts = Vec::from_iter(variable.bounds.iter().map(|(lower, upper)| {
            let index = lower + element % (upper - lower + 1);
            element /= upper - lower + 1;
            index.to_string()
        }));
        let subscripts = if subscripts.is_empty() { String::new() } else { format!("({})", subscripts.join(",")) };
        return format!(
            "{}{subscripts}{}",
            variable.name,
            if variable.is_complex { ["%re", "%im"][position % 2] } else { "" }
        );
    }
    unreachable!("the position lies among the variables")
}

/// Axes or random mixtures, in which each entry has the size of its value.
fn vectors(variables: &[Variable], values: &[Wide], letter: char, seed: u64, needs_mixture: bool) -> Vec<Vector> {
    let size =
        |j: usize| Some(values[j].high.abs().log2().round().exp2()).filter(|size| size.is_normal()).unwrap_or(1.0);
    let axis = |j| Vector { name: element_name(variables, j), entries: vec![(j, size(j))], unit: size(j) };
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mixture = |number: usize| {
        let mut entry = || f64::from(random.random_range(128..256)) / if random.random() { 256.0 } else { -256.0 };
        let entries = (0..values.len()).map(|j| (j, entry() * size(j))).collect();
        Vector { name: format!("{letter}{}", number + 1), entries, unit: 1.0 }
    };
    let (axes, mixtures) = match values.len() {
        count @ ..=MOST_SINGLE => (count, usize::from(needs_mixture && count > 1)),
        _ => (0, MIXTURES),
    };
    (0..axes).map(axis).chain((0..mixtures).map(mixture)).collect()
}

fn shifted(vector: &Vector, offset: usize) -> Form {
    vector.entries.iter().map(|&(position, weight)| (offset + position, weight)).collect()
}

impl<'a> Layout<'a> {
    pub fn new(probe: &'a Probe) -> Layout<'a> {
        let [n, m] = [&probe.independents, &probe.dependents].map(|side| side.iter().map(Variable::reals).sum());
        Layout { probe, n, m }
    }

    /// The start of the dependents in a reply.
    pub fn values(&self) -> usize {
        1 + self.n
    }

    fn starts(&self, slots: &[Slot]) -> (usize, usize) {
        slots.iter().fold((self.n, self.values() + self.m), |(seeds, results), slot| match slot.is_adjoint() {
            true => (seeds + self.m, results + self.n),
            false => (seeds + self.n, results + self.m),
        })
    }

    pub fn request_length(&self) -> usize {
        self.starts(&self.probe.slots).0
    }

    /// The slots with one of the prefixes, each with the start of its seeds and of its results.
    fn slots(&self, prefixes: &[&str]) -> Vec<(&'a Slot, usize, usize)> {
        let all = &self.probe.slots;
        let chosen = all.iter().enumerate().filter(|(_, slot)| prefixes.contains(&slot.prefix.as_str()));
        chosen.map(|(number, slot)| (slot, self.starts(&all[..number]).0, self.starts(&all[..number]).1)).collect()
    }

    pub fn directions(&self, reply: &[Wide], seed: u32) -> Vec<Vector> {
        // Axes alone would miss the mixed derivatives.
        let is_nonlinear = self.slots(&["g$", "h$", "t$"]).len() > 1;
        vectors(&self.probe.independents, &reply[1..self.values()], 'v', seed.into(), is_nonlinear)
    }

    pub fn weights(&self, reply: &[Wide], seed: u32) -> Vec<Vector> {
        let mut weights =
            vectors(&self.probe.dependents, &reply[self.values()..][..self.m], 'w', !u64::from(seed), false);
        for Vector { entries, .. } in &mut weights {
            let is_axis = entries.len() == 1;
            // A dependent that is nearly zero must not drown the others.
            let mut sizes = Vec::from_iter(entries.iter().map(|(_, size)| size.abs()));
            let median = *sizes.select_nth_unstable_by(entries.len() / 2, f64::total_cmp).1;
            entries
                .iter_mut()
                .for_each(|(_, weight)| *weight = if is_axis { 1.0 } else { (median / *weight).clamp(-4.0, 4.0) });
        }
        weights
    }

    fn request(&self, parts: impl IntoIterator<Item = Form>) -> Vec<f64> {
        let mut request = vec![0.0; self.request_length()];
        parts.into_iter().flatten().for_each(|(position, value)| request[position] = value);
        request
    }

    /// The claims along a direction. A tangent is claimed for every dependent, and an adjoint for each of `weights`.
    pub fn experiments(&self, direction: &Vector, weights: &[Vector]) -> Vec<Experiment> {
        let tangents = self.slots(&["g$", "h$", "t$"]);
        let seed = tangents.first().map(|&(_, seeds, _)| shifted(direction, seeds));
        let experiment = |observes_original, seeds: Vec<Form>, claims| Experiment {
            observes_original,
            request: self.request(seeds.into_iter().chain(seed.clone())),
            motion: self.request([shifted(direction, 0)]),
            claims,
        };
        let (mut experiments, mut below) = (Vec::new(), self.values());
        for (order, &(slot, _, results)) in (1..).zip(&tangents) {
            let kind = if slot.prefix == "t$" { format!("t$ {order}") } else { slot.prefix.clone() };
            let claim = |i| Claim {
                quantity: vec![(below + i, 1.0 / slot.degree as f64)],
                slope: vec![(results + i, 1.0)],
                subject: Subject {
                    kind: kind.clone(),
                    name: element_name(&self.probe.dependents, i),
                    order,
                    dependent: i,
                },
            };
            experiments.push(experiment(order == 1, Vec::new(), (0..self.m).map(claim).collect()));
            below = results;
        }
        let Some(&(_, adjoint_seeds, adjoints)) = self.slots(&["a$"]).first() else { return experiments };
        for weight in weights {
            let subject = |kind: &str, name: String, order| Subject {
                kind: kind.into(),
                name,
                order,
                dependent: weight.entries[0].0,
            };
            let claim = |quantity, slope, kind, order| Claim {
                quantity,
                slope,
                subject: subject(kind, weight.name.clone(), order),
            };
            let (seeds, gradient) = (vec![shifted(weight, adjoint_seeds)], shifted(direction, adjoints));
            experiments.push(experiment(
                true,
                seeds.clone(),
                vec![claim(shifted(weight, self.values()), gradient.clone(), "a$", 1)],
            ));
            for (_, _, results) in self.slots(&["g$a$"]) {
                let name = |j| format!("{}; {}", weight.name, element_name(&self.probe.independents, j));
                let claim = |j| Claim {
                    quantity: vec![(adjoints + j, 1.0)],
                    slope: vec![(results + j, 1.0)],
                    subject: subject("g$a$", name(j), 1),
                };
                experiments.push(experiment(false, seeds.clone(), (0..self.n).map(claim).collect()));
            }
            // The sum of all weighted coefficients, by the point and then by all the seeds.
            let series = self.slots(&["a$t$"]);
            if !series.is_empty() {
                let seeds = Vec::from_iter(series.iter().map(|&(_, seeds, _)| shifted(weight, seeds)));
                let sum = Vec::from_iter(tangents.iter().flat_map(|&(_, _, results)| shifted(weight, results)));
                let by_seeds = series.iter().flat_map(|&(_, _, results)| shifted(direction, results)).collect();
                let motion = self.request(tangents.iter().map(|&(_, seeds, _)| shifted(direction, seeds)));
                experiments.push(experiment(false, seeds.clone(), vec![claim(sum.clone(), gradient, "a$ of t$", 0)]));
                experiments
                    .push(Experiment { motion, ..experiment(false, seeds, vec![claim(sum, by_seeds, "a$t$", 0)]) });
            }
        }
        experiments
    }
}
