//! The distinct keywords and combinations of keywords of a file.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::lexer::lossy;

/// The keywords that some instances share.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Keywords {
    /// The keywords, in upper case and in file order. Empty where none could be read.
    pub names: Vec<String>,
    /// Whether the records stand in parentheses, each with its own attributes only.
    pub complex: bool,
    /// How many instances have them.
    pub count: usize,
}

impl Keywords {
    /// Not part of the stable interface: the keywords of a [key](crate::Exchange::keyword_keys).
    #[doc(hidden)]
    pub fn of_key(key: &[u8]) -> Keywords {
        // Keywords are ASCII.
        let key = lossy(key);
        let names = key.split('(').filter(|name| !name.is_empty()).map(str::to_owned).collect();
        Keywords { names, complex: key.starts_with('('), count: 0 }
    }
}

/// Distinct keys, each with its number of instances. A key is a keyword or, for a complex instance,
/// each keyword with a `(` before it.
#[derive(Default)]
pub(crate) struct Kinds {
    /// The keys, end to end.
    text: Vec<u8>,
    entries: Vec<(Range<usize>, usize)>,
}

impl Kinds {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    fn key(&self, id: usize) -> Option<&[u8]> {
        self.text.get(self.entries.get(id)?.0.clone())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u8], usize)> {
        self.entries.iter().map(|(place, count)| (&self.text[place.clone()], *count))
    }

    /// With other keywords in place of some. The numbers stay, so two may now have one key.
    pub fn renamed<'a>(&self, rename: impl Fn(&[u8]) -> Option<&'a str>) -> Kinds {
        let mut renamed = Kinds::default();
        for (key, count) in self.iter() {
            let start = renamed.text.len();
            for (place, keyword) in key.split(|&byte| byte == b'(').enumerate() {
                renamed.text.extend((place > 0).then_some(b'('));
                renamed.text.extend_from_slice(rename(keyword).map_or(keyword, |name| name.as_bytes()));
            }
            renamed.entries.push((start..renamed.text.len(), count));
        }
        renamed
    }

    #[inline]
    pub fn count(&mut self, id: u32) -> &mut usize {
        &mut self.entries[id as usize].1
    }
}

const RECENT: usize = 256;
const USUAL_KINDS: usize = 112;
const USUAL_KEY_BYTES: usize = 32;

/// Numbers keys in the order in which they come.
pub(crate) struct Interner {
    /// Guesses, by a hash that is cheap and that a file can defeat. `ids` has the last word.
    recent: [u8; RECENT],
    ids: HashTable<u32>,
    hasher: RandomState,
    pub kinds: Kinds,
}

impl Default for Interner {
    fn default() -> Interner {
        let (ids, hasher, kinds) = Default::default();
        Interner { recent: [u8::MAX; RECENT], ids, hasher, kinds }
    }
}

impl Interner {
    #[inline(always)]
    pub fn intern(&mut self, key: &[u8]) -> u32 {
        let place = cheap_hash(key);
        let guess = self.recent[place];
        if self.kinds.key(guess.into()).is_some_and(|known| is_same(known, key)) {
            return guess.into();
        }
        let id = self.look_up(key);
        self.recent[place] = u8::try_from(id).unwrap_or(guess);
        id
    }

    #[inline(never)]
    fn look_up(&mut self, key: &[u8]) -> u32 {
        let Interner { ids, hasher, kinds, .. } = self;
        if kinds.entries.is_empty() {
            *ids = HashTable::with_capacity(USUAL_KINDS);
            kinds.entries.reserve(USUAL_KINDS);
            kinds.text.reserve(USUAL_KINDS * USUAL_KEY_BYTES);
        }
        let known = |&id: &u32| kinds.key(id as usize).unwrap_or_default();
        let entry = ids.entry(hash(hasher, key), |id| known(id) == key, |id| hash(hasher, known(id)));
        let add = || {
            let start = kinds.text.len();
            kinds.text.extend_from_slice(key);
            kinds.entries.push((start..kinds.text.len(), 0));
            kinds.len() as u32 - 1
        };
        *entry.or_insert_with(add).get()
    }
}

/// Most keywords have 4 to 32 letters, and are compared by their two ends without a call.
#[inline(always)]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    a.len() == b.len()
        && match a.len() {
            4..8 => ends::<4>(a, b),
            8..16 => ends::<8>(a, b),
            16..=32 => ends::<16>(a, b),
            _ => a == b,
        }
}

#[inline(always)]
fn hash(state: &RandomState, key: &[u8]) -> u64 {
    let mut hasher = state.build_hasher();
    hasher.write(key);
    hasher.finish()
}

#[inline(always)]
fn cheap_hash(key: &[u8]) -> usize {
    let word = |four: Option<&[u8; 4]>| four.map_or(0, |four| u64::from(u32::from_le_bytes(*four)));
    let ends = word(key.first_chunk()) << 32 | word(key.last_chunk());
    (ends.wrapping_add(key.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keywords_that_differ_in_any_letter_are_told_apart() {
        for length in 1..40 {
            let keyword = vec![b'A'; length];
            assert!(is_same(&keyword, &keyword) && !is_same(&keyword, &keyword[1..]));
            for at in 0..length {
                let mut other = keyword.clone();
                other[at] = b'B';
                assert!(!is_same(&keyword, &other), "{at} of {length}");
            }
        }
    }
}
