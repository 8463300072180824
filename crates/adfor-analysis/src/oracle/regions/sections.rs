//! The rectangular sections of arrays that a nest of loops touches.

use adfor_ir::{Expr, Place, Role, SymbolId, Type};

use indexmap::{IndexMap, IndexSet};

use super::footprint::{Footprint, Provisos, shared_loops};
use super::hull::{Side, hull};
use super::loops::arises_from;
use super::poly::{Atom, Poly};
use super::spelling;
use super::walk::{Access, Origin};
use crate::{Class, has_extent};

/// Two sections whose bounds differ by no more than this become one, as those of a stencil do.
const NEAR: i128 = 4;

/// Holds all that some references read. It is safe to read where its `tests` hold.
pub struct Section {
    pub array: SymbolId,
    pub references: Vec<Place>,
    /// The first and last subscript of each dimension, as the variables are before the statements.
    pub bounds: Vec<[Expr; 2]>,
    pub tests: Vec<Expr>,
    pub provisos: Provisos,
    /// A guess at its elements.
    pub size: u64,
    /// For each reference, a guess at the fewest elements that sections of the inner loops would hold in all.
    pub inner_sizes: Vec<u64>,
}

/// A section in offsets from the lower bounds.
struct Extremes<'f> {
    example: &'f Access,
    references: Vec<(Place, u64)>,
    ends: Vec<[Poly; 2]>,
    /// Each end is sure to be read. Otherwise the ends are within the declared bounds.
    is_attained: bool,
    /// That holds if none of these is negative. If one is, nothing is read.
    trips: Vec<Poly>,
    /// The array may end with the last element that is read.
    is_open: bool,
    provisos: Provisos,
}

impl Footprint<'_> {
    /// Sections for those of the references that have one.
    pub fn sections<'p>(&self, references: impl IntoIterator<Item = (&'p Place, Provisos)>) -> Vec<Section> {
        let mut all: Vec<Extremes> = Vec::new();
        for own in references.into_iter().filter_map(|(place, provisos)| self.extremes(place, provisos)) {
            match all.iter_mut().find(|other| other.is_near(&own)) {
                Some(other) => other.absorb(own),
                None => all.push(own),
            }
        }
        all.into_iter().filter_map(|extremes| self.section(extremes)).collect()
    }

    /// Bounds for all the elements of an array that are touched, under any name of its class, if the provisos hold.
    pub fn touched(&self, class: Class, array: SymbolId) -> Option<(Vec<[Expr; 2]>, Provisos)> {
        let (accesses, mut provisos) = (self.accesses_to(class, array)?, Provisos::default());
        let mut ends = ends_of(&accesses, 0)?;
        self.confine(&accesses, &mut ends, &mut provisos)?;
        Some((self.bounds(accesses[0], &ends, false)?, provisos))
    }

    /// A number of elements from the start of an array, beyond which none is touched. None before its start is either.
    pub fn reach(&self, class: Class, array: SymbolId) -> Option<Expr> {
        let count = |access: &Access| {
            let element = access.element.as_ref()?;
            let (last, leading) = element.offsets.split_last()?;
            let mut dims = leading.iter().zip(&element.extents).rev();
            let offset = dims.try_fold(last.clone(), |outer, (offset, extent)| {
                Some(&(&outer * extent.as_ref()?) + offset).filter(Poly::is_small)
            })?;
            let is_within = element.offsets.iter().all(|offset| access.facts.proves(offset));
            hull(access, &offset.plus(1), 0, Side::Upper).filter(|_| is_within)
        };
        let mut counts = self.accesses_to(class, array)?.into_iter().map(count);
        let first = counts.next()??;
        spelling::safe(
            &counts.try_fold(first, |most, count| Some(most.larger(count?)).filter(Poly::is_small))?,
            self.routine,
        )
    }

    fn accesses_to(&self, class: Class, array: SymbolId) -> Option<Vec<&Access>> {
        let accesses = Vec::from_iter(self.accesses.iter().filter(|access| access.class == class));
        let is_own = |access: &&Access| access.element.as_ref().is_some_and(|element| element.array == array);
        (self.describes(class) && accesses.iter().all(is_own)).then_some(accesses)
    }

    fn extremes(&self, place: &Place, mut provisos: Provisos) -> Option<Extremes<'_>> {
        let origin = Origin::Reference(place.clone());
        let reads = Vec::from_iter(self.accesses.iter().filter(|access| access.origin == origin && !access.is_write));
        let mut ends = ends_of(&reads, 0)?;
        let attained = self.trips_to_attain(reads[0]);
        let attained =
            attained.filter(|trips| reads[1..].iter().all(|read| self.trips_to_attain(read).as_ref() == Some(trips)));
        // The last column of an assumed size may end with the last element that is read.
        let is_open = !has_extent(self.routine, place.symbol, &[]) && ends.len() > 1;
        let attained = attained.filter(|_| !is_open || reads.iter().any(|read| attains_last(read, &ends)));
        let is_attained = attained.is_some();
        let trips = attained.or_else(|| self.trips_to_use(&reads, place.symbol))?;
        if !is_attained {
            self.confine(&reads, &mut ends, &mut provisos)?;
        }
        // The reads of one loop share a record.
        let mut by_loop: IndexMap<Option<&Atom>, u64> = IndexMap::new();
        for read in &reads {
            let size = by_loop.entry(read.loops.last().map(|own| &own.counter)).or_default();
            *size = least_inner_size(read).max(*size);
        }
        let references = vec![(place.clone(), by_loop.into_values().fold(0, u64::saturating_add))];
        Some(Extremes { example: reads[0], references, ends, is_attained, is_open, trips, provisos })
    }

    /// Brings the ends within the declared bounds.
    fn confine(&self, accesses: &[&Access], ends: &mut [[Poly; 2]], provisos: &mut Provisos) -> Option<()> {
        let extents = &accesses[0].element.as_ref()?.extents;
        for (dim, (ends, extent)) in ends.iter_mut().zip(extents).enumerate() {
            for (side, end) in Side::BOTH.into_iter().zip(ends) {
                if !accesses.iter().all(|access| self.stays_on(side, access, dim, provisos)) {
                    return None;
                }
                let margin = side.margin(end, extent.as_ref())?;
                if !self.entry.proves(&margin) && !provisos.0.contains(&margin) {
                    let limit = if side == Side::Lower { 0.into() } else { extent.as_ref()?.plus(-1) };
                    *end = side.opposite().outer(end.clone(), limit);
                }
            }
        }
        Some(())
    }

    /// For an access that is made in each iteration of loops with fixed bounds.
    fn trips_to_attain(&self, access: &Access) -> Option<Vec<Poly>> {
        let outer = &access.loops.first()?.counter;
        let trips: Vec<Poly> = access.loops.iter().map(|own| own.trips.clone()).collect::<Option<_>>()?;
        let varies = |poly: &Poly| poly.mentions(&mut |atom| arises_from(outer, atom));
        let is_kinked = |offset: &Poly| {
            offset.mentions(&mut |atom| matches!(atom, Atom::Max(one, other) if varies(one) || varies(other)))
        };
        if access.is_guarded || trips.iter().any(varies) || access.element.as_ref()?.offsets.iter().any(is_kinked) {
            return None;
        }
        Some(self.doubtful(trips.iter()))
    }

    /// Under which the declared bounds of an array are real. A caller may pass less than a constant bound says, and
    /// anything at all for an array that goes unused.
    fn trips_to_use(&self, reads: &[&Access], array: SymbolId) -> Option<Vec<Poly>> {
        let routine = self.routine;
        if routine[array].role != Role::Argument {
            return Some(Vec::new());
        }
        let last = routine[array].dims.last()?.upper.as_ref()?;
        // An access that is made whenever one of the reads is.
        let is_sure = |access: &&Access| {
            access.class == reads[0].class
                && !access.is_guarded
                && reads.iter().all(|read| shared_loops(access, read) == access.loops.len())
        };
        let sure = self.accesses.iter().filter(is_sure).min_by_key(|access| access.loops.len())?;
        let trips: Vec<&Poly> = sure.loops.iter().map(|own| own.trips.as_ref()).collect::<Option<_>>()?;
        let most: Vec<Poly> = trips.iter().map(|trips| hull(sure, trips, 0, Side::Upper)).collect::<Option<_>>()?;
        // Two loops with varying bounds might never both have trips.
        let varying = trips.iter().zip(&most).filter(|(own, most)| **own != *most).count();
        (varying <= 1 && has_extent(routine, array, &[]) && routine.integer_value(last).is_none())
            .then(|| self.doubtful(most.iter()))
    }

    /// The trips, less one, of those loops that may have none.
    fn doubtful<'p>(&self, trips: impl Iterator<Item = &'p Poly>) -> Vec<Poly> {
        let doubtful = trips.map(|trips| trips.plus(-1)).filter(|later| !self.entry.proves(later));
        doubtful.collect::<IndexSet<_>>().into_iter().collect()
    }

    fn bounds(&self, example: &Access, ends: &[[Poly; 2]], is_attained: bool) -> Option<Vec<[Expr; 2]>> {
        let element = example.element.as_ref()?;
        let subscript = |side: Side, offset: &Poly, lower: &Poly, extent: &Option<Poly>| {
            let end = offset + lower;
            let spelt =
                if is_attained { spelling::narrow(&end, self.routine) } else { spelling::safe(&end, self.routine) }?;
            if spelt.ty == Type::INTEGER {
                return Some(spelt);
            }
            // The ends of an empty section may lie anywhere beyond the opposite bounds.
            let beyond = if side == Side::Upper { lower.plus(-1) } else { lower + extent.as_ref()? };
            Some(spelling::safe(&side.outer(end, beyond), self.routine)?.converted(Type::INTEGER))
        };
        let dims = ends.iter().zip(element.lowers.iter().zip(&element.extents));
        dims.map(|([low, high], (lower, extent))| {
            Some([subscript(Side::Lower, low, lower, extent)?, subscript(Side::Upper, high, lower, extent)?])
        })
        .collect()
    }

    fn section(&self, extremes: Extremes) -> Option<Section> {
        let Extremes { example, references, ends, trips, provisos, is_attained, .. } = extremes;
        let tests = trips.into_iter().map(|later| spelling::test(&later, self.routine));
        let (references, inner_sizes): (Vec<Place>, _) = references.into_iter().unzip();
        Some(Section {
            array: references[0].symbol,
            bounds: self.bounds(example, &ends, is_attained)?,
            tests: tests.collect::<Option<_>>()?,
            size: size_of(&ends),
            references,
            provisos,
            inner_sizes,
        })
    }
}

impl Extremes<'_> {
    fn is_near(&self, other: &Extremes) -> bool {
        let mut pairs = self.ends.iter().flatten().zip(other.ends.iter().flatten());
        let union = united(self.ends.clone(), other.ends.clone());
        self.references[0].0.symbol == other.references[0].0.symbol
            && (self.is_attained, &self.trips) == (other.is_attained, &other.trips)
            && pairs.all(|(own, other)| (own - other).constant().is_some_and(|gap| gap.abs() <= NEAR))
            && (!self.is_open
                || [self, other].iter().any(|own| own.ends.iter().zip(&union).all(|(own, both)| own[1] == both[1])))
            && size_of(&union) < size_of(&self.ends).saturating_add(size_of(&other.ends))
    }

    fn absorb(&mut self, other: Extremes) {
        self.ends = united(std::mem::take(&mut self.ends), other.ends);
        self.references.extend(other.references);
        self.provisos.append(other.provisos);
    }
}

/// Whether an access reaches the upper ends of all dimensions at once.
fn attains_last(access: &Access, ends: &[[Poly; 2]]) -> bool {
    let offsets = access.element.iter().flat_map(|element| &element.offsets);
    let subscripts_with =
        |counter: &Atom| offsets.clone().filter(|offset| offset.mentions(&mut |atom| atom == counter)).count();
    access.loops.iter().all(|own| subscripts_with(&own.counter) <= 1)
        && ends_of(&[access], 0).is_some_and(|own| own.iter().zip(ends).all(|(own, all)| own[1] == all[1]))
}

fn united(own: Vec<[Poly; 2]>, other: Vec<[Poly; 2]>) -> Vec<[Poly; 2]> {
    let join = |([low, high], [below, above]): ([Poly; 2], [Poly; 2])| {
        [Side::Lower.outer(low, below), Side::Upper.outer(high, above)]
    };
    own.into_iter().zip(other).map(join).collect()
}

/// Over the loops from `depth` on.
fn ends_of(accesses: &[&Access], depth: usize) -> Option<Vec<[Poly; 2]>> {
    let own = |access: &Access| -> Option<Vec<[Poly; 2]>> {
        let ends =
            |offset| Some([hull(access, offset, depth, Side::Lower)?, hull(access, offset, depth, Side::Upper)?]);
        access.element.as_ref()?.offsets.iter().map(ends).collect()
    };
    let (first, rest) = accesses.split_first()?;
    let is_small = |ends: &Vec<[Poly; 2]>| ends.iter().flatten().all(Poly::is_small);
    rest.iter().try_fold(own(first)?, |all, access| Some(united(all, own(access)?)).filter(is_small))
}

fn size_of(ends: &[[Poly; 2]]) -> u64 {
    ends.iter().map(|[low, high]| (high - low).plus(1).guess()).fold(1, u64::saturating_mul)
}

fn least_inner_size(access: &Access) -> u64 {
    let mut runs = 1u64;
    let sizes = access.loops.iter().enumerate().map(|(depth, own)| {
        runs = runs.saturating_mul(own.trips.as_ref().map_or(Poly::USUAL, Poly::guess));
        ends_of(&[access], depth + 1).map_or(u64::MAX, |ends| size_of(&ends).saturating_mul(runs))
    });
    sizes.min().unwrap_or(1)
}
