//! The distinct keywords and combinations of keywords of a file.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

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

/// Interns keys: a keyword, or for a complex instance each keyword with a `(` before it.
#[derive(Default)]
pub(crate) struct Interner {
    ids: HashTable<u32>,
    hasher: RandomState,
    /// Each with its number of instances.
    pub keys: Vec<(Box<[u8]>, usize)>,
}

impl Interner {
    #[inline(always)]
    pub fn get(&self, key: &[u8]) -> Option<u32> {
        self.ids.find(hash(&self.hasher, key), |&id| *self.keys[id as usize].0 == *key).copied()
    }

    pub fn intern(&mut self, key: &[u8]) -> u32 {
        const USUAL_KINDS: usize = 56;
        self.get(key).unwrap_or_else(|| {
            let Interner { ids, hasher, keys } = self;
            if keys.is_empty() {
                (*ids, *keys) = (HashTable::with_capacity(USUAL_KINDS), Vec::with_capacity(USUAL_KINDS));
            }
            let id = keys.len() as u32;
            keys.push((key.into(), 0));
            ids.insert_unique(hash(hasher, key), id, |&id| hash(hasher, &keys[id as usize].0));
            id
        })
    }

    #[inline]
    pub fn count(&mut self, id: u32) -> &mut usize {
        &mut self.keys[id as usize].1
    }

    pub fn into_keywords(self) -> Vec<Keywords> {
        // Keywords are ASCII.
        let keywords = |(key, count): (Box<[u8]>, usize)| {
            let key = String::from_utf8(key.into()).unwrap_or_default();
            match key.strip_prefix('(') {
                Some(names) => {
                    Keywords { names: names.split('(').map(str::to_owned).collect(), complex: true, count }
                }
                None => Keywords {
                    names: Some(key).into_iter().filter(|key| !key.is_empty()).collect(),
                    complex: false,
                    count,
                },
            }
        };
        self.keys.into_iter().map(keywords).collect()
    }
}

#[inline(always)]
fn hash(state: &RandomState, key: &[u8]) -> u64 {
    let mut hasher = state.build_hasher();
    hasher.write(key);
    hasher.finish()
}
