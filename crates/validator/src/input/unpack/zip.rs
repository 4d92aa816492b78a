//! The members of a zip archive, by the index at its end.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};

use zip::read::ZipReadOptions;
use zip::unstable::read::ZipIterable;

use super::member_name::MemberName;
use super::{Unpacker, expansion};
use crate::input::code_page::CodePage;
use crate::input::open::read_all;
use crate::input::{Refusal, Stop, names, sniff};

/// The bytes of names that their code page is guessed from.
const NAME_SAMPLE_BYTES: usize = 64 << 10;
const MAX_LINK_BYTES: u64 = 4096;

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

impl Unpacker<'_> {
    pub(super) fn zip(&mut self, reader: &mut dyn ReadSeek, depth: usize) -> Result<(), Stop> {
        // Unlike `ZipArchive`, this keeps members that share a name, and holds no index in memory.
        let mut archive = match ZipIterable::try_new(&mut *reader, Default::default()) {
            Ok(archive) => archive,
            Err(error) => {
                let is_split =
                    names::is_part_of_split_archive(&self.name()) || is_split(reader).unwrap_or(false);
                return self.refuse(if is_split {
                    Refusal::split_archive()
                } else {
                    Refusal::of_zip(&error)
                });
            }
        };
        let (files, code_page) = survey(&mut archive);
        // Exporters name the only member of a `.stpZ` as they like.
        let takes_any_name = files == 1 && self.expects_a_model();
        let entries = match archive.files() {
            Ok(entries) => entries,
            Err(error) => return self.refuse(Refusal::of_zip(&error)),
        };
        while let Some(entry) = entries.next() {
            let entry = match entry {
                Ok(_) if self.budget.is_spent() => return self.refuse(Refusal::rest_of_archive()),
                Ok(entry) if entry.is_dir() => continue,
                Ok(entry) => entry,
                Err(error) => return self.refuse(Refusal::of_zip(&error)),
            };
            let name =
                MemberName::new(&code_page.decode(entry.name_raw()), &entry.name().unwrap_or_default());
            let is_wanted =
                names::is_worth_a_word(&name.text) || takes_any_name && !names::is_sidecar(&name.text);
            let (size, compressed, is_link) = (entry.size(), entry.compressed_size(), entry.is_symlink());
            self.member(name, is_wanted, |this| {
                if entry.encrypted() {
                    return this.refuse(Refusal::encrypted());
                }
                if expansion::is_excessive(size, compressed) {
                    return this.refuse(Refusal::expansion());
                }
                match entry.with_reader(entries.reader_mut(), ZipReadOptions::new()) {
                    Ok(mut member) if is_link => match read_all(&mut member, 0, MAX_LINK_BYTES) {
                        Ok(target) => this.link(&code_page.decode(&target), true),
                        Err(_) => this.refuse(Refusal::link("another file")),
                    },
                    Ok(member) => {
                        this.content(&mut this.budget.guard(member, &Cell::new(compressed)), size, depth)
                    }
                    Err(error) => this.refuse(Refusal::of_zip(&error)),
                }
            })?;
        }
        Ok(())
    }
}

/// How many files the archive has, and the code page of their names. Faults are met again later.
fn survey(archive: &mut ZipIterable<impl Read + Seek>) -> (usize, CodePage) {
    let (mut files, mut sample) = (0, Vec::new());
    if let Ok(entries) = archive.files() {
        while let Some(Ok(entry)) = entries.next() {
            let name = entry.name_raw();
            files += usize::from(!entry.is_dir() && !names::is_sidecar(&String::from_utf8_lossy(name)));
            if str::from_utf8(name).is_err() && sample.len() < NAME_SAMPLE_BYTES {
                sample.extend(name.iter().chain(b" "));
            }
        }
    }
    (files, CodePage::guess_for_zip(&sample))
}

/// The first part starts with a mark, and the last has its number in the end record.
fn is_split(reader: &mut dyn ReadSeek) -> io::Result<bool> {
    reader.rewind()?;
    let is_first = sniff::read_head(reader)?.starts_with(b"PK\x07\x08");
    let length = reader.seek(SeekFrom::End(0))?;
    reader.seek(SeekFrom::Start(length.saturating_sub(sniff::ZIP_END_BYTES as u64)))?;
    Ok(is_first || sniff::ends_a_split_zip(&read_all(reader, 0, sniff::ZIP_END_BYTES as u64)?))
}
