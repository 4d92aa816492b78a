//! One file of the cache: a list of pieces, of which a run reads only those that it needs.
//!
//! It holds a hash of what it was made from, the number of pieces, where each starts, and then the pieces.
//! Each ends with its own hash, which finds what a power cut leaves half written.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Mutex;

use stepcheck_express::limits::MAX_TEXT_BYTES;
use twox_hash::XxHash3_64;

const HASH_BYTES: usize = size_of::<u64>();
const NUMBER_BYTES: usize = size_of::<u32>();

pub struct Entry {
    path: PathBuf,
    /// It stays open, so that all pieces are of one entry even if another process replaces or deletes that.
    file: Mutex<File>,
    size: u64,
    origin: u64,
    /// Where each piece starts, and where the last one ends.
    starts: Vec<u8>,
}

impl Entry {
    pub fn open(path: PathBuf, origin: u64) -> Option<Entry> {
        // Opening a pipe would wait for ever.
        let size = path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_TEXT_BYTES as u64)?.len();
        let mut file = File::open(&path).ok()?;
        let (mut made_from, mut count) = ([0; HASH_BYTES], [0; NUMBER_BYTES]);
        file.read_exact(&mut made_from).and_then(|()| file.read_exact(&mut count)).ok()?;
        let table_bytes = (u64::from(u32::from_le_bytes(count)) + 1) * NUMBER_BYTES as u64;
        (made_from == origin.to_le_bytes() && table_bytes < size).then_some(())?;
        let mut starts = vec![0; table_bytes as usize];
        file.read_exact(&mut starts).ok()?;
        Some(Entry { path, file: Mutex::new(file), size, origin, starts })
    }

    /// What to write for these pieces.
    pub fn content(origin: u64, pieces: &[Vec<u8>]) -> Vec<u8> {
        let mut content = [&origin.to_le_bytes()[..], &(pieces.len() as u32).to_le_bytes()].concat();
        let mut start = content.len() + (pieces.len() + 1) * NUMBER_BYTES;
        for size in pieces.iter().map(Vec::len).chain([0]) {
            content.extend((start as u32).to_le_bytes());
            start += size + HASH_BYTES;
        }
        for (number, piece) in pieces.iter().enumerate() {
            content.extend(piece);
            content.extend(hash(origin, number, piece));
        }
        content
    }

    /// If it is damaged the file is removed, for the next run to write anew.
    pub fn piece(&self, number: usize) -> Option<Vec<u8>> {
        self.read(number).or_else(|| fs::remove_file(&self.path).ok().and(None))
    }

    fn read(&self, number: usize) -> Option<Vec<u8>> {
        let starts = self.starts.as_chunks().0.get(number..number + 2)?;
        let [start, end] = [starts[0], starts[1]].map(|bytes| u64::from(u32::from_le_bytes(bytes)));
        let mut bytes = vec![0; end.checked_sub(start).filter(|_| end <= self.size)? as usize];
        let mut file = self.file.lock().ok()?;
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
        drop(file);
        let (piece, stored) = bytes.split_last_chunk()?;
        bytes.truncate((*stored == hash(self.origin, number, piece)).then_some(piece.len())?);
        Some(bytes)
    }
}

fn hash(origin: u64, number: usize, piece: &[u8]) -> [u8; HASH_BYTES] {
    (XxHash3_64::oneshot(piece) ^ origin ^ number as u64).to_le_bytes()
}
