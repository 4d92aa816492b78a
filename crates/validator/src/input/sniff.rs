//! What a stream is, by its first bytes.

use std::io::{self, Read};

/// The size of a tar header, which is the most that must be seen.
const HEAD_BYTES: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    Plain,
    Gzip,
    /// Unix `compress`.
    Lzw,
    Zip,
    Tar,
    /// A format that is recognised only to be named.
    Unsupported(&'static str),
}

pub fn read_head(reader: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_BYTES);
    reader.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

pub fn packing(start: &[u8]) -> Packing {
    match start {
        _ if start.get(..HEAD_BYTES).is_some_and(is_tar_header) => Packing::Tar,
        [0x1f, 0x8b, ..] => Packing::Gzip,
        [0x1f, 0x9d, ..] => Packing::Lzw,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => Packing::Zip,
        [b'7', b'z', 0xbc, 0xaf, ..] => Packing::Unsupported("7z"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => Packing::Unsupported("RAR"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Packing::Unsupported("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Packing::Unsupported("bzip2"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Packing::Unsupported("Zstandard"),
        [b'L', b'Z', b'I', b'P', ..] => Packing::Unsupported("lzip"),
        [0x04, 0x22, 0x4d, 0x18, ..] => Packing::Unsupported("LZ4"),
        [b'M', b'S', b'C', b'F', 0, ..] => Packing::Unsupported("Microsoft Cabinet"),
        _ => Packing::Plain,
    }
}

/// Whether a file that starts so is meant as a model, in any encoding. It may be a faulty one.
pub fn has_opening_line(start: &[u8]) -> bool {
    let letters = start.iter().take(HEAD_BYTES).filter(|byte| **byte != 0).map(u8::to_ascii_uppercase);
    memchr::memmem::find(&letters.collect::<Vec<_>>(), b"ISO-10303").is_some()
}

/// The most that a zip archive's end record and its comment take.
pub const ZIP_END_BYTES: usize = 22 + u16::MAX as usize;

/// Whether `bytes` close with the end record of a zip archive whose earlier parts are other files. The
/// last part starts anywhere in the data, so its first bytes say nothing.
pub fn ends_a_split_zip(bytes: &[u8]) -> bool {
    let tail = &bytes[bytes.len().saturating_sub(ZIP_END_BYTES)..];
    memchr::memmem::rfind(tail, b"PK\x05\x06").is_some_and(|at| {
        let number =
            |place: usize| tail[at..].get(place..place + 2).map(|it| u16::from_le_bytes([it[0], it[1]]));
        let is_last = number(20).is_some_and(|comment| at + 22 + usize::from(comment) == tail.len());
        is_last && !matches!(number(4), Some(0 | u16::MAX))
    })
}

/// By the checksum: old archives lack the word `ustar`, and a model's header may hold it.
#[cfg(feature = "archives")]
fn is_tar_header(block: &[u8]) -> bool {
    if !block.contains(&0) {
        return false;
    }
    let stored = tar::Header::from_byte_slice(block);
    let mut summed = stored.clone();
    summed.set_cksum();
    stored.cksum().is_ok_and(|sum| Some(sum) == summed.cksum().ok())
}

#[cfg(not(feature = "archives"))]
fn is_tar_header(block: &[u8]) -> bool {
    block.contains(&0) && block[257..].starts_with(b"ustar")
}
