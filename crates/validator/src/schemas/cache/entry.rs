//! The entry of the [cache](super::cache) with an edition's compiled rules. A run reads only the pieces that it needs.
//!
//! It holds the hash of the schema's text, the number of pieces, where each starts, and then the pieces. Each
//! ends with its own hash.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Mutex, OnceLock};

use stepcheck_check::CodeStore;

use super::cache::{Cache, HASH_BYTES, hash_of};

const NUMBER_BYTES: usize = size_of::<u32>();

pub struct CachedCode {
    cache: Cache,
    name: String,
    /// The hash of the schema's text.
    origin: u64,
    opened: OnceLock<Option<Opened>>,
}

/// It stays open, so that all pieces are of one entry even if another process replaces that.
struct Opened {
    file: Mutex<File>,
    size: u64,
    /// Where each piece starts, and where the last one ends.
    starts: Vec<u8>,
}

impl CachedCode {
    /// Nothing is read or written until a rule is needed.
    pub fn new(cache: Cache, name: String, origin: u64) -> CachedCode {
        CachedCode { cache, name, origin, opened: OnceLock::new() }
    }

    fn open(&self) -> Option<Opened> {
        let (mut file, size) = self.cache.open(&self.name)?;
        let (mut origin, mut count) = ([0; HASH_BYTES], [0; NUMBER_BYTES]);
        file.read_exact(&mut origin).and_then(|()| file.read_exact(&mut count)).ok()?;
        let table_bytes = (u64::from(u32::from_le_bytes(count)) + 1) * NUMBER_BYTES as u64;
        let mut starts = vec![
            0;
            (origin == self.origin.to_le_bytes() && table_bytes < size)
                .then_some(table_bytes as usize)?
        ];
        file.read_exact(&mut starts).ok()?;
        Some(Opened { file: Mutex::new(file), size, starts })
    }

    fn content(&self, pieces: &[Vec<u8>]) -> Vec<u8> {
        let mut content = [&self.origin.to_le_bytes()[..], &(pieces.len() as u32).to_le_bytes()].concat();
        let mut start = content.len() + (pieces.len() + 1) * NUMBER_BYTES;
        for size in pieces.iter().map(Vec::len).chain([0]) {
            content.extend((start as u32).to_le_bytes());
            start += HASH_BYTES + size;
        }
        for (number, piece) in pieces.iter().enumerate() {
            content.extend(piece);
            content.extend(self.hash(number, piece));
        }
        content
    }

    fn hash(&self, number: usize, piece: &[u8]) -> [u8; HASH_BYTES] {
        hash_of(self.origin ^ number as u64, piece)
    }

    fn read(&self, opened: &Opened, number: usize) -> Option<Vec<u8>> {
        let starts = opened.starts.as_chunks().0.get(number..number + 2)?;
        let [start, end] = [starts[0], starts[1]].map(|bytes| u64::from(u32::from_le_bytes(bytes)));
        let mut bytes = vec![0; end.checked_sub(start).filter(|_| end <= opened.size)? as usize];
        let mut file = opened.file.lock().ok()?;
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
        drop(file);
        let (piece, hash) = bytes.split_last_chunk()?;
        let size = (*hash == self.hash(number, piece)).then_some(piece.len())?;
        bytes.truncate(size);
        Some(bytes)
    }
}

impl CodeStore for CachedCode {
    fn piece(&self, number: usize, all: &dyn Fn() -> Vec<Vec<u8>>) -> Option<Vec<u8>> {
        let write = || self.cache.write_as_is(&self.name, || self.content(&all())).ok();
        let opened = self.opened.get_or_init(|| self.open().or_else(|| write().and_then(|()| self.open())));
        let piece = self.read(opened.as_ref()?, number);
        if piece.is_none() {
            // The next run writes it anew.
            _ = fs::remove_file(self.cache.path(&self.name));
        }
        piece
    }
}
