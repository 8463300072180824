//! Sets of bytes that are sure to have been written.

use super::facts::Facts;
use super::poly::{Atom, Poly};

const MOST_REGIONS: usize = 16;

/// The bytes from `start` up to but not including `end`; none if `end` is not greater.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub start: Poly,
    pub end: Poly,
}

impl Interval {
    pub fn length(&self) -> Poly {
        &self.end - &self.start
    }

    pub fn misses(&self, other: &Interval, facts: &Facts) -> bool {
        let (period, phase) = (&other.start - &self.start).congruence();
        let lengths = self.length().constant().zip(other.length().constant());
        lengths.is_some_and(|(own, theirs)| own <= phase && phase + theirs <= period)
            || facts.ordered(&self.end, &other.start)
            || facts.ordered(&other.end, &self.start)
    }

    pub fn map(&self, f: &dyn Fn(&Poly) -> Poly) -> Interval {
        Interval { start: f(&self.start), end: f(&self.end) }
    }
}

/// `count` copies, each `stride` bytes after the one before.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Repeat {
    stride: Poly,
    count: Poly,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    first: Interval,
    repeats: Vec<Repeat>,
    /// The region is empty if one of these is negative.
    guards: Vec<Poly>,
}

impl From<Interval> for Region {
    fn from(first: Interval) -> Region {
        Region { first, repeats: Vec::new(), guards: Vec::new() }
    }
}

impl Region {
    pub fn map(&self, f: &dyn Fn(&Poly) -> Poly) -> Region {
        let repeats = self.repeats.iter().map(|repeat| Repeat { stride: f(&repeat.stride), count: f(&repeat.count) });
        Region { first: self.first.map(f), repeats: repeats.collect(), guards: self.guards.iter().map(f).collect() }
    }

    /// The union for `counter` from 0 to `count - 1`. `varies` tells the atoms that differ between
    /// iterations, the counter among them.
    pub fn swept(&self, counter: &Atom, count: &Poly, varies: &dyn Fn(&Atom) -> bool, facts: &Facts) -> Option<Region> {
        let (mut stride, mut start) = self.first.start.factor_out(counter);
        let length = self.first.length();
        let shape = self.repeats.iter().flat_map(|repeat| [&repeat.stride, &repeat.count]).chain(&self.guards);
        if shape
            .chain([&stride, &start, &length])
            .any(|part| !part.is_small() || part.mentions(&mut |atom| varies(atom)))
        {
            return None;
        }
        if stride.looks_negative() {
            start = &start + &(&stride * &count.plus(-1));
            stride = -&stride;
        }
        let mut region = Region { first: Interval { end: &start + &length, start }, ..self.clone() };
        if stride.constant() == Some(0) {
            region.guard(count.plus(-1), facts);
        } else {
            region.repeats.push(Repeat { stride, count: count.clone() });
        }
        Some(region.compacted(facts))
    }

    fn guard(&mut self, condition: Poly, facts: &Facts) {
        if !facts.proves(&condition) && !self.guards.contains(&condition) {
            self.guards.push(condition);
        }
    }

    /// Joins the copies that touch.
    fn compacted(mut self, facts: &Facts) -> Region {
        let length = self.first.length();
        let Some(position) = self.repeats.iter().position(|repeat| {
            facts.equal(&repeat.stride, &length)
                || (repeat.stride.constant() > Some(0) && facts.ordered(&repeat.stride, &length))
        }) else {
            return self;
        };
        let Repeat { stride, count } = self.repeats.remove(position);
        if !facts.equal(&stride, &length) {
            self.guard(count.plus(-1), facts);
        } else if !facts.proves(&length) {
            // A negative count of negative lengths would look like something.
            self.guard(count.clone(), facts);
        }
        self.first.end = &self.first.end + &(&stride * &count.plus(-1));
        self.compacted(facts)
    }

    /// The copies that may hold the byte at `position`, and that are sure to exist.
    fn near(&self, position: &Poly, facts: &Facts) -> Vec<Interval> {
        if !self.guards.iter().all(|guard| facts.proves(guard)) {
            return Vec::new();
        }
        let region = self.clone().compacted(facts);
        let mut found = vec![region.first];
        for Repeat { stride, count } in region.repeats.iter().rev() {
            let copies = found.iter().take(4).flat_map(|first| {
                let guess = (position - &first.start).times_containing(stride);
                let numbers = [0, -1, 1].map(|error| guess.plus(error)).into_iter();
                let numbers = numbers.filter(|number| facts.proves(number) && facts.ordered(&number.plus(1), count));
                numbers.map(|number| first.map(&|end| end + &(&number * stride)))
            });
            found = copies.collect();
        }
        found
    }

    /// The part of the union that lies from this region's start to the end of the next.
    fn followed_by(&self, next: &Region) -> Option<Region> {
        (self.first.end == next.first.start && self.repeats == next.repeats).then(|| Region {
            first: Interval { start: self.first.start.clone(), end: next.first.end.clone() },
            repeats: self.repeats.clone(),
            guards: self
                .guards
                .iter()
                .chain(next.guards.iter().filter(|own| !self.guards.contains(own)))
                .cloned()
                .collect(),
        })
    }
}

/// A union of regions of one piece of storage.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Written(pub Vec<Region>);

impl Written {
    pub fn insert(&mut self, mut region: Region, facts: &Facts) {
        if self.holds(&region, facts) {
            return;
        }
        for old in std::mem::take(&mut self.0) {
            let Some(joined) = old.followed_by(&region).or_else(|| region.followed_by(&old)) else {
                self.0.push(old);
                continue;
            };
            // A part is in the whole only if the other part has no negative length.
            for (part, other) in [(&old, &region), (&region, &old)] {
                if !facts.proves(&other.first.length()) || part.guards != joined.guards {
                    self.0.push(part.clone());
                }
            }
            region = joined;
        }
        self.0.push(region.compacted(facts));
        self.0.drain(..self.0.len().saturating_sub(MOST_REGIONS));
    }

    pub fn holds(&self, region: &Region, facts: &Facts) -> bool {
        if self.0.contains(region) {
            return true;
        }
        let counts = region.repeats.iter().map(|repeat| &repeat.count);
        let present: Vec<Poly> = counts.chain([&region.first.length()]).map(|size| size.plus(-1)).collect();
        let Some(facts) = facts.with(region.guards.iter().chain(&present)) else { return true };
        region.repeats.is_empty() && self.covers(&region.first, &facts)
    }

    pub fn covers(&self, wanted: &Interval, facts: &Facts) -> bool {
        let unused: Vec<&Region> = self.0.iter().rev().collect();
        covers_from(&unused, &wanted.start, &wanted.end, facts, &mut 12)
    }
}

fn covers_from(regions: &[&Region], start: &Poly, end: &Poly, facts: &Facts, fuel: &mut u32) -> bool {
    let mut begun = Vec::new();
    for (number, region) in regions.iter().enumerate() {
        for piece in region.near(start, facts).into_iter().filter(|piece| facts.ordered(&piece.start, start)) {
            if facts.ordered(end, &piece.end) {
                return true;
            }
            begun.push((number, piece.end));
        }
    }
    begun.into_iter().any(|(number, reached)| {
        let useful = *fuel > 0 && !facts.ordered(&reached, start);
        *fuel -= u32::from(useful);
        useful && covers_from(&[&regions[..number], &regions[number + 1..]].concat(), &reached, end, facts, fuel)
    })
}
