//! The members of a tar archive, which is a stream.

use std::cell::Cell;
use std::io::{self, BufReader, ErrorKind, Read};

use super::member_name::MemberName;
use super::{Unpacker, gzip};
use crate::input::code_page::CodePage;
use crate::input::{Refusal, Stop, names};

impl Unpacker<'_> {
    pub(super) fn tar(&mut self, reader: &mut dyn Read, depth: usize) -> Result<(), Stop> {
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
            let (name, kind) = (decoded(&entry.path_bytes()), entry.header().entry_type());
            let is_wanted = names::is_worth_a_word(&name.text);
            let (size, stored) = (entry.size(), Cell::new(entry.header().entry_size().unwrap_or(0)));
            if kind.is_hard_link() || kind.is_symlink() {
                let target = decoded(&entry.link_name_bytes().unwrap_or_default()).text;
                self.member(name, is_wanted, |this| this.link(&target, kind.is_symlink()))?;
            } else if kind.is_gnu_sparse() {
                self.member(name, is_wanted, |this| {
                    this.content(&mut this.budget.guard(entry, &stored), 0, depth)
                })?;
            } else if kind.is_file() || kind.is_contiguous() {
                self.member(name, is_wanted, |this| this.content(&mut { entry }, size, depth))?;
            }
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

/// Each name is judged alone, since those that follow are not known yet.
fn decoded(name: &[u8]) -> MemberName {
    match str::from_utf8(name) {
        Ok(text) => MemberName::new(text, text),
        Err(_) => {
            let text = CodePage::guess(&[name, b" "].concat()).decode(name);
            MemberName::new(&text, &String::from_utf8_lossy(name))
        }
    }
}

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
