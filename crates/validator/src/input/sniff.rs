//! What a stream is, by its first bytes.

use std::io::{self, Read};

/// The size of a tar header, which is the most that must be seen.
const HEAD_BYTES: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    Plain,
    Gzip,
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
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => Packing::Zip,
        [b'7', b'z', 0xbc, 0xaf, ..] => Packing::Unsupported("7z"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => Packing::Unsupported("RAR"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Packing::Unsupported("xz"),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Packing::Unsupported("bzip2"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Packing::Unsupported("Zstandard"),
        _ => Packing::Plain,
    }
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
