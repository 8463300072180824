//! Sets of storage classes.

use std::rc::Rc;

/// The classes of COMMON come first and mean the same in every routine; the rest are local.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Class(u32);

impl Class {
    pub(crate) fn new(index: usize) -> Class {
        Class(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const WORDS: usize = 8;
const BITS: usize = 64 * WORDS;

/// A bit set whose copies share the chunks that they have not changed. A solver keeps a set for
/// each statement, so plain bit sets would grow with statements times variables.
#[derive(Clone, Debug, Default)]
pub struct ClassSet {
    chunks: Vec<Option<Rc<[u64; WORDS]>>>,
}

fn locate(class: Class) -> (usize, usize, u64) {
    let index = class.index();
    (index / BITS, index % BITS / 64, 1 << (index % 64))
}

impl ClassSet {
    pub fn contains(&self, class: Class) -> bool {
        let (chunk, word, bit) = locate(class);
        self.chunk(chunk).is_some_and(|words| words[word] & bit != 0)
    }

    pub fn insert(&mut self, class: Class) {
        self.set(class, true);
    }

    pub fn set(&mut self, class: Class, member: bool) {
        if self.contains(class) != member {
            let (chunk, word, bit) = locate(class);
            self.reserve(chunk + 1);
            Rc::make_mut(self.chunks[chunk].get_or_insert_default())[word] ^= bit;
        }
    }

    /// Returns whether the set grew.
    pub fn union_with(&mut self, other: &ClassSet) -> bool {
        self.reserve(other.chunks.len());
        let mut grew = false;
        for (mine, theirs) in self.chunks.iter_mut().zip(&other.chunks) {
            let Some(theirs) =
                theirs.as_ref().filter(|theirs| !mine.as_ref().is_some_and(|mine| Rc::ptr_eq(mine, theirs)))
            else {
                continue;
            };
            let old = mine.as_deref().copied().unwrap_or_default();
            let joined: [u64; WORDS] = std::array::from_fn(|word| old[word] | theirs[word]);
            if joined != old {
                *mine = Some(if joined == **theirs { Rc::clone(theirs) } else { Rc::new(joined) });
                grew = true;
            }
        }
        grew
    }

    pub fn remove_all(&mut self, other: &ClassSet) {
        self.combine(other, |mine, theirs| mine & !theirs);
    }

    #[must_use]
    pub fn intersection(&self, other: &ClassSet) -> ClassSet {
        let mut result = self.clone();
        result.combine(other, |mine, theirs| mine & theirs);
        result
    }

    pub fn is_empty(&self) -> bool {
        self.chunks.iter().flatten().all(|words| **words == [0; WORDS])
    }

    pub fn iter(&self) -> impl Iterator<Item = Class> + '_ {
        let chunks = self.chunks.iter().enumerate().filter_map(|(chunk, words)| Some((chunk, words.as_deref()?)));
        chunks.flat_map(|(chunk, words)| {
            (0..WORDS).filter(|&word| words[word] != 0).flat_map(move |word| {
                let bits = (0..64).filter(move |bit| words[word] >> bit & 1 == 1);
                bits.map(move |bit| Class::new(chunk * BITS + word * 64 + bit))
            })
        })
    }

    fn chunk(&self, index: usize) -> Option<&[u64; WORDS]> {
        self.chunks.get(index)?.as_deref()
    }

    fn reserve(&mut self, chunks: usize) {
        if self.chunks.len() < chunks {
            self.chunks.resize(chunks, None);
        }
    }

    fn combine(&mut self, other: &ClassSet, operation: fn(u64, u64) -> u64) {
        for (index, slot) in self.chunks.iter_mut().enumerate() {
            let Some(mine) = slot.as_deref() else { continue };
            let theirs = other.chunk(index).unwrap_or(&[0; WORDS]);
            let result: [u64; WORDS] = std::array::from_fn(|word| operation(mine[word], theirs[word]));
            if result != *mine {
                *slot = (result != [0; WORDS]).then(|| Rc::new(result));
            }
        }
    }
}

impl FromIterator<Class> for ClassSet {
    fn from_iter<I: IntoIterator<Item = Class>>(classes: I) -> ClassSet {
        let mut set = ClassSet::default();
        classes.into_iter().for_each(|class| set.insert(class));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(indices: &[usize]) -> ClassSet {
        indices.iter().copied().map(Class::new).collect()
    }

    fn members(set: &ClassSet) -> Vec<usize> {
        set.iter().map(Class::index).collect()
    }

    #[test]
    fn operations_cross_chunks_and_leave_copies_alone() {
        let original = set(&[0, 63, 64, 600]);
        let mut changed = original.clone();
        assert!(changed.union_with(&set(&[1, 600, 5000])));
        assert!(!changed.union_with(&original));
        changed.remove_all(&set(&[63, 600]));
        assert_eq!(members(&changed), [0, 1, 64, 5000]);
        assert_eq!(members(&changed.intersection(&original)), [0, 64]);
        assert_eq!(members(&original), [0, 63, 64, 600]);
        assert!(set(&[5000]).intersection(&original).is_empty());
    }
}
