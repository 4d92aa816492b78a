//! Names, folded to upper case and numbered.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::lexer::{CONTEXTUAL_WORDS, RESERVED_WORDS};

/// A name, whatever its letter case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(crate) u32);

impl Symbol {
    /// A dense number, below [`Symbols::count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The names of a library.
#[derive(Debug)]
pub struct Symbols {
    /// Every name in upper case, end to end.
    pub(crate) text: String,
    /// Where each name starts in `text`, and where the last one ends.
    pub(crate) starts: Vec<u32>,
    table: HashTable<Symbol>,
    hasher: RandomState,
}

/// Setting this bit in each byte makes the letters of a name lower case and confuses no two names.
const CASE_BITS: u64 = u64::from_ne_bytes([0x20; 8]);

impl Symbols {
    /// The keywords come first, so that the lexer tells them by their number.
    pub(crate) fn new(text_bytes: usize) -> Self {
        let expected = 128 + text_bytes / 256;
        let mut symbols = Self {
            text: String::with_capacity(expected * 24),
            starts: vec![0],
            table: HashTable::with_capacity(expected),
            hasher: RandomState::default(),
        };
        for word in RESERVED_WORDS.iter().map(|(word, _)| word).chain(CONTEXTUAL_WORDS) {
            symbols.intern(word);
        }
        symbols
    }

    pub(crate) fn of_names(text: String, starts: Vec<u32>) -> Self {
        let (mut table, hasher) = (HashTable::with_capacity(starts.len()), RandomState::default());
        let code = |&symbol: &Symbol| hash(&hasher, name_in(&text, &starts, symbol).as_bytes());
        for symbol in (1..starts.len() as u32).map(|end| Symbol(end - 1)) {
            table.insert_unique(code(&symbol), symbol, code);
        }
        Self { text, starts, table, hasher }
    }

    /// The name in upper case.
    pub fn text(&self, symbol: Symbol) -> &str {
        name_in(&self.text, &self.starts, symbol)
    }

    /// The symbol of a name in any letter case, if the library has that name anywhere.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        let is_word =
            name.bytes().fold(true, |all, byte| all & (byte.is_ascii_alphanumeric() | (byte == b'_')));
        self.find_word(name).filter(|_| is_word)
    }

    /// How many symbols there are.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Like [`find`](Self::find), for a name that has only letters, digits and underscores.
    #[inline]
    pub(crate) fn find_word(&self, name: &str) -> Option<Symbol> {
        let same = |&symbol: &Symbol| {
            let range = self.starts[symbol.index()] as usize..self.starts[symbol.index() + 1] as usize;
            same_name(&self.text.as_bytes()[range], name.as_bytes())
        };
        self.table.find(hash(&self.hasher, name.as_bytes()), same).copied()
    }

    /// `name` has only letters, digits and underscores.
    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> Symbol {
        if let Some(symbol) = self.find_word(name) {
            return symbol;
        }
        let Self { text, starts, table, hasher } = self;
        let code = hash(hasher, name.as_bytes());
        let symbol = Symbol(starts.len() as u32 - 1);
        let start = text.len();
        text.push_str(name);
        text[start..].make_ascii_uppercase();
        starts.push(text.len() as u32);
        table.insert_unique(code, symbol, |&s| hash(hasher, name_in(text, starts, s).as_bytes()));
        symbol
    }
}

fn name_in<'a>(text: &'a str, starts: &[u32], symbol: Symbol) -> &'a str {
    &text[starts[symbol.index()] as usize..starts[symbol.index() + 1] as usize]
}

fn folded(word: &[u8; 8]) -> u64 {
    u64::from_le_bytes(*word) | CASE_BITS
}

/// The last eight bytes, or all of a shorter name, read without a loop.
#[inline]
fn folded_tail(name: &[u8]) -> u64 {
    if let Some(word) = name.last_chunk() {
        return folded(word);
    }
    CASE_BITS
        | match (name.first_chunk(), name.last_chunk(), name) {
            (Some(&head), Some(&tail), _) => {
                u64::from(u32::from_le_bytes(head)) << 32 | u64::from(u32::from_le_bytes(tail))
            }
            (_, _, []) => 0,
            _ => u64::from_le_bytes([name[0], name[name.len() / 2], name[name.len() - 1], 0, 0, 0, 0, 0]),
        }
}

#[inline]
fn hash(state: &RandomState, name: &[u8]) -> u64 {
    let mut hasher = state.build_hasher();
    for word in name.as_chunks().0 {
        hasher.write_u64(folded(word));
    }
    hasher.write_u64(folded_tail(name).wrapping_add(name.len() as u64));
    hasher.finish()
}

#[inline]
fn same_name(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len()
        && folded_tail(a) == folded_tail(b)
        && a.as_chunks().0.iter().zip(b.as_chunks().0).all(|(a, b)| folded(a) == folded(b))
}
