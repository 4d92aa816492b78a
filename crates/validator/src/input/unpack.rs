//! Gives the bytes of each model in a gzip, zip or tar file, without writing anything to disk.

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek};

use stepcheck_p21::Buffer;
use stepcheck_p21::limits::{MAX_ARCHIVE_DEPTH, MAX_FILE_BYTES};
use zip::read::ZipReadOptions;
use zip::unstable::read::ZipIterable;

use super::expansion::{self, Budget, Counted};
use super::gzip::{self, Gunzip};
use super::open::{Packed, read_all};
use super::sniff::{self, Packing};
use super::{Emit, Exclusions, Input, InputKind, Refusal, Stop, Unpacked, names};

const READ_AHEAD_BYTES: usize = 64 << 10;

/// Gives each file in `input` to `emit`, in the order stored.
pub fn unpack(input: &Input, packed: Packed, exclusions: &Exclusions, emit: Emit<'_>) -> Result<(), Stop> {
    let size = match input.kind {
        InputKind::File { size } => Some(size),
        _ => None,
    };
    let mut unpacker = Unpacker {
        input,
        exclusions,
        emit,
        budget: &Budget::new(size),
        members: Vec::new(),
        is_in_archive: false,
        models_met: 0,
        held: None,
    };
    unpacker.input(packed)?;
    unpacker.held.take().map_or(Ok(()), unpacker.emit)
}

struct Unpacker<'a> {
    input: &'a Input,
    exclusions: &'a Exclusions,
    emit: Emit<'a>,
    budget: &'a Budget,
    members: Vec<String>,
    is_in_archive: bool,
    /// Files given, and members excluded.
    models_met: u64,
    /// The latest file, until it is known whether another follows.
    held: Option<Unpacked>,
}

impl Unpacker<'_> {
    fn give(&mut self, content: Result<Buffer, Refusal>) -> Result<(), Stop> {
        self.models_met += 1;
        let unpacked = Unpacked {
            members: self.members.clone(),
            content,
            is_in_archive: self.is_in_archive,
            has_successor: false,
        };
        match self.held.replace(unpacked) {
            Some(earlier) => (self.emit)(Unpacked { has_successor: true, ..earlier }),
            None => Ok(()),
        }
    }

    fn refuse(&mut self, refusal: Refusal) -> Result<(), Stop> {
        self.give(Err(refusal))
    }

    fn fail(&mut self, error: &io::Error) -> Result<(), Stop> {
        if self.budget.take_refusal() {
            self.refuse(Refusal::expansion())
        } else {
            self.refuse(Refusal::of_unpacking(error))
        }
    }

    fn input(&mut self, packed: Packed) -> Result<(), Stop> {
        match packed {
            Packed::Bytes(bytes, packing) => self.seekable(Cursor::new(&bytes[..]), packing),
            Packed::File(file, packing) => self.seekable(BufReader::new(file), packing),
            Packed::Stream(stream) => self.stream(&mut Counted(stream, &self.budget.consumed), 0, 0),
        }
    }

    /// A zip archive on disk is read in place, since its index is at its end.
    fn seekable(&mut self, reader: impl Read + Seek, packing: Packing) -> Result<(), Stop> {
        let mut reader = Counted(reader, &self.budget.consumed);
        match packing {
            Packing::Zip => self.archive(|this| this.zip(&mut reader, 1)),
            _ => self.stream(&mut reader, 0, 0),
        }
    }

    /// Any stream that stands inside `depth` layers of packing.
    fn stream(&mut self, reader: &mut dyn Read, likely_size: u64, depth: usize) -> Result<(), Stop> {
        let head = match sniff::read_head(reader) {
            Ok(head) => head,
            Err(error) => return self.fail(&error),
        };
        let packing = sniff::packing(&head);
        let mut reader = Cursor::new(head).chain(reader);
        match packing {
            Packing::Unsupported(format) => self.refuse(Refusal::unsupported(format)),
            Packing::Plain => match read_all(&mut reader, likely_size, MAX_FILE_BYTES) {
                Ok(bytes) => self.give(Ok(bytes.into())),
                Err(error) => self.fail(&error),
            },
            _ if depth >= MAX_ARCHIVE_DEPTH => self.refuse(Refusal::too_deep()),
            Packing::Gzip => {
                let compressed = Cell::new(0);
                let reader = BufReader::with_capacity(READ_AHEAD_BYTES, Counted(reader, &compressed));
                self.stream(&mut self.budget.guard(Gunzip::new(reader), &compressed), 0, depth + 1)
            }
            Packing::Tar => self.archive(|this| this.tar(&mut reader, depth + 1)),
            Packing::Zip => match read_all(&mut reader, likely_size, MAX_FILE_BYTES) {
                Ok(bytes) => self.archive(|this| this.zip(&mut Cursor::new(bytes), depth + 1)),
                Err(error) => self.fail(&error),
            },
        }
    }

    fn archive(&mut self, read_members: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        self.is_in_archive = true;
        let before = self.models_met;
        read_members(self)?;
        if self.models_met == before && self.expects_a_model() {
            self.refuse(Refusal::no_model())?;
        }
        Ok(())
    }

    /// A `manuals.zip` that merely lies among the models may well hold none.
    fn expects_a_model(&self) -> bool {
        match self.members.last() {
            Some(name) => names::promises_a_model(name),
            None => self.input.is_named || names::promises_a_model(&self.input.name()),
        }
    }

    fn member(&mut self, name: &str, read: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        // Some Windows tools store `\` between folders.
        let name = name.replace('\\', "/");
        self.members.push(name.strip_prefix("./").unwrap_or(&name).to_owned());
        if self.exclusions.excludes_member(self.input, &self.members) {
            self.models_met += 1;
        } else {
            read(self)?;
        }
        self.members.pop();
        Ok(())
    }

    fn zip(&mut self, reader: &mut dyn ReadSeek, depth: usize) -> Result<(), Stop> {
        // Unlike `ZipArchive`, this keeps members that share a name, and holds no index in memory.
        let mut archive = match ZipIterable::try_new(reader, Default::default()) {
            Ok(archive) => archive,
            Err(error) => return self.refuse(Refusal::of_zip(&error)),
        };
        // Exporters name the only member of a `.stpZ` as they like.
        let takes_any_name = archive.len() == 1 && self.expects_a_model();
        let entries = match archive.files() {
            Ok(entries) => entries,
            Err(error) => return self.refuse(Refusal::of_zip(&error)),
        };
        while let Some(entry) = entries.next() {
            let entry = match entry {
                Ok(_) if self.budget.is_spent() => return self.refuse(Refusal::rest_of_archive()),
                Ok(entry) => entry,
                Err(error) => return self.refuse(Refusal::of_zip(&error)),
            };
            let name =
                entry.name().unwrap_or_else(|_| String::from_utf8_lossy(entry.name_raw())).into_owned();
            if !(entry.is_file() && (takes_any_name || names::is_candidate(&name))) {
                continue;
            }
            let (size, compressed) = (entry.size(), entry.compressed_size());
            self.member(&name, |this| {
                if entry.encrypted() {
                    return this.refuse(Refusal::encrypted());
                }
                if expansion::is_excessive(size, compressed) {
                    return this.refuse(Refusal::expansion());
                }
                match entry.with_reader(entries.reader_mut(), ZipReadOptions::new()) {
                    Ok(member) => {
                        this.stream(&mut this.budget.guard(member, &Cell::new(compressed)), size, depth)
                    }
                    Err(error) => this.refuse(Refusal::of_zip(&error)),
                }
            })?;
        }
        Ok(())
    }

    fn tar(&mut self, reader: &mut dyn Read, depth: usize) -> Result<(), Stop> {
        let has_failed = Cell::new(false);
        let mut archive = tar::Archive::new(Unending(&mut *reader, &has_failed));
        let entries = match archive.entries() {
            Ok(entries) => entries,
            Err(error) => return self.fail(&error),
        };
        for entry in entries {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => return self.fail(&error),
            };
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let kind = entry.header().entry_type();
            if !((kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse())
                && names::is_candidate(&name))
            {
                continue;
            }
            let (size, stored) = (entry.size(), Cell::new(entry.header().entry_size().unwrap_or(0)));
            self.member(&name, |this| {
                if kind.is_gnu_sparse() {
                    this.stream(&mut this.budget.guard(entry, &stored), 0, depth)
                } else {
                    this.stream(&mut { entry }, size, depth)
                }
            })?;
            if has_failed.get() || self.budget.is_spent() {
                return self.refuse(Refusal::rest_of_archive());
            }
        }
        // A header that was wiped reads as the end mark, and would hide the members after it. Reading
        // on also reaches the checksum of a gzip stream around the archive.
        match gzip::skip_padding(&mut BufReader::new(reader)) {
            Ok(false) => Ok(()),
            Ok(true) => self.refuse(Refusal::data_after_end()),
            Err(error) => self.fail(&error),
        }
    }
}

trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// Makes the end of the stream an error, and notes any error. A whole tar archive closes with a
/// mark of its own, before its stream ends.
struct Unending<'a>(&'a mut dyn Read, &'a Cell<bool>);

impl Read for Unending<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = match self.0.read(buffer) {
            Ok(0) if !buffer.is_empty() => Err(ErrorKind::UnexpectedEof.into()),
            other => other,
        };
        self.1.update(|has_failed| has_failed || result.is_err());
        result
    }
}
