//! Opens an input, and reads it if it is a plain model.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};

use stepcheck_p21::Buffer;
use stepcheck_p21::limits::MAX_FILE_BYTES;

use super::limits::EXPANSION_GRACE_BYTES;
use super::sniff::{self, Packing};
use super::{Input, InputKind, Refusal};
use crate::memory;

/// Up to this size a file is read whole before it is looked at, which saves two system calls.
const SMALL_FILE_BYTES: u64 = 1 << 20;

/// What is first set aside for a stream of unknown length.
const FIRST_STEP_BYTES: u64 = 32 << 10;

pub enum Opened {
    /// One model, or the reason why there is none.
    Plain(Result<Buffer, Refusal>),
    Packed(Packed),
}

pub enum Packed {
    Bytes(Buffer, Packing),
    File(File, Packing),
    /// Not looked at yet, so it may be plain after all.
    Stream(Box<dyn Read + Send>),
}

impl Opened {
    pub fn of_bytes(bytes: Buffer) -> Opened {
        match sniff::packing(&bytes) {
            Packing::Plain if bytes.len() as u64 > MAX_FILE_BYTES => refused(&ErrorKind::FileTooLarge.into()),
            Packing::Plain => Opened::Plain(plain(bytes)),
            packing => Opened::Packed(Packed::Bytes(bytes, packing)),
        }
    }
}

pub fn open(input: &Input) -> Opened {
    let stream = |reader: Box<dyn Read + Send>| Opened::Packed(Packed::Stream(reader));
    let opened = match &input.kind {
        InputKind::Inaccessible(error) => return refused(error),
        InputKind::Stdin => return stream(Box::new(io::stdin())),
        InputKind::Stream => File::open(&input.path).map(|file| stream(Box::new(file))),
        InputKind::File { size } => File::open(&input.path).and_then(|file| open_file(file, *size)),
    };
    opened.unwrap_or_else(|error| refused(&error))
}

/// Bytes whose start shows no packing.
pub fn plain(bytes: Buffer) -> Result<Buffer, Refusal> {
    let is_split = !bytes.starts_with(b"ISO-10303-21;") && sniff::ends_a_split_zip(&bytes);
    if is_split { Err(Refusal::split_archive()) } else { Ok(bytes) }
}

fn refused(error: &io::Error) -> Opened {
    Opened::Plain(Err(Refusal::of_io(error)))
}

fn open_file(mut file: File, size: u64) -> io::Result<Opened> {
    if size <= SMALL_FILE_BYTES {
        return read_small(&file, size as usize).map(Opened::of_bytes);
    }
    let head = sniff::read_head(&mut file)?;
    file.rewind()?;
    Ok(match sniff::packing(&head) {
        Packing::Plain if size <= MAX_FILE_BYTES && !memory::has_room_for(size) => {
            refused(&ErrorKind::OutOfMemory.into())
        }
        Packing::Plain => Opened::Plain(plain(Buffer::read_file(&file)?)),
        packing => Opened::Packed(Packed::File(file, packing)),
    })
}

/// If the file still has the size that it was listed with, one system call reads it and shows that.
fn read_small(mut file: &File, size: usize) -> io::Result<Buffer> {
    let mut bytes = vec![0; size + 1];
    if file.read(&mut bytes).is_ok_and(|count| count == size) {
        bytes.truncate(size);
        return Ok(bytes.into());
    }
    file.rewind()?;
    Buffer::read_file(file)
}

pub fn read_all(reader: &mut dyn Read, likely_size: u64, limit: u64) -> io::Result<Vec<u8>> {
    // An archive may claim any size, so only a modest one is believed.
    let mut step =
        if likely_size == 0 { FIRST_STEP_BYTES } else { likely_size.min(EXPANSION_GRACE_BYTES) + 1 };
    let mut bytes = Vec::new();
    loop {
        step = step.min(limit + 1 - bytes.len() as u64);
        if !memory::has_room_for(step) {
            return Err(ErrorKind::OutOfMemory.into());
        }
        bytes.try_reserve_exact(step as usize)?;
        if (reader.take(step).read_to_end(&mut bytes)? as u64) < step {
            return Ok(bytes);
        } else if bytes.len() as u64 > limit {
            return Err(ErrorKind::FileTooLarge.into());
        }
        step = bytes.len() as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_file_that_changed_since_it_was_listed_is_read_as_it_is() {
        let mut file = tempfile::tempfile().unwrap();
        io::Write::write_all(&mut file, b"0123456789").unwrap();
        for listed_size in [0, 9, 10, 11] {
            file.rewind().unwrap();
            assert_eq!(&*read_small(&file, listed_size).unwrap(), b"0123456789", "{listed_size}");
        }
    }

    #[test]
    fn an_endless_stream_stops_at_the_limit() {
        let error = read_all(&mut io::repeat(b'('), u64::MAX, 1000).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::FileTooLarge);
        assert_eq!(read_all(&mut io::repeat(b'(').take(1000), 0, 1000).unwrap().len(), 1000);
    }
}
