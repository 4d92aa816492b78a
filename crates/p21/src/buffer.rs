//! The bytes of a file.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;

use memmap2::MmapMut;
use rayon::prelude::*;

use crate::limits::MAX_FILE_BYTES;

/// What one thread reads at a time: a huge page.
const PIECE: usize = 2 << 20;

/// The bytes of a file, in memory.
///
/// The file is copied and not mapped, since a mapped file that shrinks kills the process.
pub struct Buffer(Storage);

enum Storage {
    Heap(Vec<u8>),
    Pages(MmapMut),
}

impl Buffer {
    /// Reads a whole file; a large one on several threads.
    ///
    /// # Errors
    /// [`io::ErrorKind::FileTooLarge`] past [`MAX_FILE_BYTES`], [`io::ErrorKind::UnexpectedEof`] if
    /// the file shrinks meanwhile, and whatever the system reports.
    pub fn read_file(file: &File) -> io::Result<Buffer> {
        let metadata = file.metadata()?;
        if !metadata.is_file() || metadata.len() == 0 {
            return Buffer::read_stream(file);
        }
        let size = usize::try_from(metadata.len())
            .ok()
            .filter(|_| metadata.len() <= MAX_FILE_BYTES)
            .ok_or_else(too_large)?;
        if size < 2 * PIECE {
            let mut bytes = vec![0; size];
            fill(file, &mut bytes, 0)?;
            return Ok(bytes.into());
        }
        let mut pages = MmapMut::map_anon(size)?;
        // Faulting in small pages costs more than the copy. Where huge ones are refused, go on.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        pages
            .par_chunks_mut(PIECE)
            .enumerate()
            .with_max_len(1)
            .try_for_each(|(index, piece)| fill(file, piece, (index * PIECE) as u64))?;
        Ok(Buffer(Storage::Pages(pages)))
    }

    fn read_stream(file: &File) -> io::Result<Buffer> {
        let mut bytes = Vec::new();
        if file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
            return Err(too_large());
        }
        Ok(bytes.into())
    }
}

fn too_large() -> io::Error {
    let message = format!("the file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30);
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

fn fill(file: &File, mut piece: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !piece.is_empty() {
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_at(file, piece, offset);
        #[cfg(windows)]
        let read = std::os::windows::fs::FileExt::seek_read(file, piece, offset);
        match read {
            Ok(0) => {
                let message = "the file shrank while it was read";
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, message));
            }
            Ok(count) => {
                piece = &mut piece[count..];
                offset += count as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.0 {
            Storage::Heap(bytes) => bytes,
            Storage::Pages(pages) => pages,
        }
    }
}

impl std::fmt::Debug for Buffer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Buffer({} bytes)", self.len())
    }
}

impl From<Vec<u8>> for Buffer {
    fn from(bytes: Vec<u8>) -> Buffer {
        Buffer(Storage::Heap(bytes))
    }
}

impl From<&[u8]> for Buffer {
    fn from(bytes: &[u8]) -> Buffer {
        bytes.to_vec().into()
    }
}

impl From<String> for Buffer {
    fn from(text: String) -> Buffer {
        text.into_bytes().into()
    }
}

impl From<&str> for Buffer {
    fn from(text: &str) -> Buffer {
        text.as_bytes().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_shorter_than_announced_is_an_error() {
        let file = File::open(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml")).unwrap();
        let size = file.metadata().unwrap().len() as usize;
        let error = fill(&file, &mut vec![0; size + 1], 0).unwrap_err();
        assert_eq!(error.to_string(), "the file shrank while it was read");
    }
}
