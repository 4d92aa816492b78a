//! The distinct keywords and combinations of keywords of a file.

use foldhash::HashMap;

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
    ids: HashMap<Box<[u8]>, u32>,
    pub keys: Vec<(Box<[u8]>, usize)>,
}

impl Interner {
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<u32> {
        self.ids.get(key).copied()
    }

    pub fn intern(&mut self, key: &[u8]) -> u32 {
        self.get(key).unwrap_or_else(|| {
            let id = self.keys.len() as u32;
            self.ids.insert(key.into(), id);
            self.keys.push((key.into(), 0));
            id
        })
    }

    #[inline]
    pub fn count(&mut self, id: u32) -> &mut usize {
        &mut self.keys[id as usize].1
    }

    pub fn into_keywords(self) -> Vec<Keywords> {
        let keywords = |(key, count): (Box<[u8]>, usize)| {
            let names = key.split(|&byte| byte == b'(').filter(|name| !name.is_empty());
            let names = names.map(|name| String::from_utf8_lossy(name).into_owned()).collect();
            Keywords { names, complex: key.starts_with(b"("), count }
        };
        self.keys.into_iter().map(keywords).collect()
    }
}
