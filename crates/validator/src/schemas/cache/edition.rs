//! The two entries of an edition: its dictionary with its corrected text, and its compiled rules.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use stepcheck_check::{Checker, CodeStore};
use stepcheck_express::{Schema, TextStore};
use stepcheck_schemas::Edition;

use super::Cache;
use super::entry::Entry;
use crate::schemas::file::{SchemaError, SchemaFile, compile};

/// The text follows the dictionary in pieces of this size, since a report quotes only a few rules.
const TEXT_PIECE_BYTES: usize = 4 << 10;

impl Cache {
    /// The checker of `edition`, which `file` holds.
    pub(in crate::schemas) fn checker(
        &self,
        edition: &Edition,
        file: &Arc<SchemaFile>,
        as_published: bool,
    ) -> Result<Checker, SchemaError> {
        let stem = format!("{}{}", edition.id, if as_published { "-as-published" } else { "" });
        let (name, origin) = (format!("{stem}.schema"), file.text_hash() ^ edition.hash_of_errata());
        let stored = self.open(&name, origin).and_then(|entry| {
            let dictionary = entry.piece(0)?;
            Schema::from_stored(CachedText { entry, file: Arc::clone(file), as_published }, &dictionary)
        });
        let schema = match stored {
            Some(schema) => schema,
            None => {
                let schema = compile(edition, file.source_to_compile(as_published)?)?;
                let text = schema.ast().whole_text().as_bytes().chunks(TEXT_PIECE_BYTES).map(<[u8]>::to_vec);
                _ = self.write(&name, origin, || std::iter::once(schema.to_stored()).chain(text).collect());
                schema
            }
        };
        file.forget_text();
        let code =
            CachedCode { cache: self.clone(), name: format!("{stem}.rules"), origin, entry: OnceLock::new() };
        Ok(Checker::with_store(schema, Box::new(code)))
    }
}

struct CachedText {
    entry: Entry,
    /// For where the entry turns out to be damaged.
    file: Arc<SchemaFile>,
    as_published: bool,
}

impl TextStore for CachedText {
    fn name(&self) -> String {
        self.file.path.to_string_lossy().into_owned()
    }

    fn text(&self, range: Range<usize>) -> String {
        let cached = || {
            let numbers = range.start / TEXT_PIECE_BYTES..range.end.div_ceil(TEXT_PIECE_BYTES);
            let pieces = numbers.map(|number| self.entry.piece(1 + number)).collect::<Option<Vec<_>>>()?;
            let (bytes, start) = (pieces.concat(), range.start % TEXT_PIECE_BYTES);
            Some(str::from_utf8(bytes.get(start..start + range.len())?).ok()?.to_owned())
        };
        cached().unwrap_or_else(|| match self.file.source_to_compile(self.as_published) {
            Ok(source) => source.text()[range].to_owned(),
            Err(error) => panic!("the cache is damaged, and {error}"),
        })
    }
}

/// Nothing is read or written until a rule is needed.
struct CachedCode {
    cache: Cache,
    name: String,
    origin: u64,
    entry: OnceLock<Option<Entry>>,
}

impl CodeStore for CachedCode {
    fn piece(&self, number: usize, all: &dyn Fn() -> Vec<Vec<u8>>) -> Option<Vec<u8>> {
        let CachedCode { cache, name, origin, entry } = self;
        let write = || cache.write(name, *origin, all).ok().and_then(|()| cache.open(name, *origin));
        entry.get_or_init(|| cache.open(name, *origin).or_else(write)).as_ref()?.piece(number)
    }
}
