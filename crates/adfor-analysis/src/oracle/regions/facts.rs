//! Proves inequalities between polynomials, by replacing atoms with their bounds.

use super::poly::{Atom, Poly};

/// The steps that one proof may take.
const FUEL: u32 = 60;
const MOST_FACTS: usize = 40;

/// Polynomials that are known not to be negative.
#[derive(Clone, Debug, Default)]
pub struct Facts(Vec<Poly>);

impl Facts {
    pub fn assume(&mut self, fact: &Poly) {
        let fact = fact.reduced();
        if self.0.len() < MOST_FACTS && fact.constant().is_none() && !self.0.contains(&fact) {
            self.0.push(fact);
        }
    }

    /// The facts with more, or `None` if they contradict each other.
    pub fn with<'p>(&self, more: impl IntoIterator<Item = &'p Poly>) -> Option<Facts> {
        let mut facts = self.clone();
        for fact in more {
            if facts.proves(&(-fact).plus(-1)) {
                return None;
            }
            facts.assume(fact);
        }
        Some(facts)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Poly> {
        self.0.iter()
    }

    pub fn map(&self, f: &dyn Fn(&Poly) -> Poly) -> Facts {
        let mut facts = Facts::default();
        self.0.iter().for_each(|fact| facts.assume(&f(fact)));
        facts
    }

    /// What holds under both.
    pub fn shared(&self, other: &Facts) -> Facts {
        Facts(self.0.iter().filter(|fact| other.0.contains(fact)).cloned().collect())
    }

    pub fn ordered(&self, low: &Poly, high: &Poly) -> bool {
        self.proves(&(high - low))
    }

    pub fn equal(&self, a: &Poly, b: &Poly) -> bool {
        a == b || (self.ordered(a, b) && self.ordered(b, a))
    }

    /// Whether the polynomial is sure not to be negative.
    pub fn proves(&self, claim: &Poly) -> bool {
        self.search(claim, &mut FUEL.clone())
    }

    fn search(&self, claim: &Poly, fuel: &mut u32) -> bool {
        let Some(atom) = claim.last_atom() else { return claim.constant() >= Some(0) };
        if *fuel == 0 || !claim.is_small() {
            return false;
        }
        *fuel -= 1;
        let claim = claim.reduced();
        let bounds = || self.0.iter().filter(|fact| fact.last_atom() == Some(atom));
        if bounds().any(|fact| (&claim - fact).constant() >= Some(0)) {
            return true;
        }
        if let Atom::Max(a, b) = atom {
            return [(a, b), (b, a)].into_iter().all(|(larger, smaller)| {
                let mut facts = self.clone();
                facts.assume(&(larger - smaller));
                facts.search(&claim.substitute(&|own| (own == atom).then(|| larger.clone())), fuel)
                    || self.search(&(smaller - larger).plus(-1), fuel)
            });
        }
        // With `fact = sign*atom + ...`, the claim is `sign*factor*fact` plus a part of lower degree.
        let factor = claim.factor_out(atom).0;
        bounds().any(|fact| {
            let sign = fact.factor_out(atom).0;
            let weight = &sign * &factor;
            matches!(sign.constant(), Some(1 | -1))
                && self.search(&weight, fuel)
                && self.search(&(&claim - &(&weight * fact)), fuel)
        })
    }
}
