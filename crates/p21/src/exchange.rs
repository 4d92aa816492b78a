//! A file that has been read and indexed.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use crate::buffer::Buffer;
use crate::encoding::{self, BYTE_ORDER_MARK, Charset, SavedAs};
use crate::fault::{Fault, FaultKind};
use crate::frame::{self, Frame};
use crate::header::Header;
use crate::instance::{self, Instance};
use crate::kinds::{Keywords, Kinds};
use crate::lexer::{after, skip_space};
use crate::limits::MAX_FILE_BYTES;
use crate::lines::{Lines, Position};
use crate::links::Links;
use crate::names::{Names, Target};
use crate::origin::Origin;
use crate::rows::{self, Place};
use crate::schema_name::SchemaName;
use crate::simd::Unusual;
use crate::{code_page, control, sniff};

/// The bytes that one thread scans at a time.
const PIECE_SIZE: usize = 256 << 10;

/// The lines of so much text are counted apart from the rest.
const START_BYTES: usize = 2 << 20;

/// A DATA section.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// The schema that it names. If it names none, the header's applies.
    pub schemas: Vec<SchemaName>,
    /// The indices of its instances.
    pub instances: Range<usize>,
}

/// An exchange file: its text, its header, and an index of its instances.
///
/// Reading finds where each instance stands and which keywords it has. Its values are read when
/// [`Instance::parse`] asks for them.
pub struct Exchange {
    text: Buffer,
    /// Set if the text was converted.
    origin: Option<Origin>,
    saved_as: SavedAs,
    pub(crate) charset: Charset,
    pub(crate) frame: Frame,
    places: Vec<u64>,
    pub(crate) names: Names,
    kinds: Kinds,
    keywords: OnceLock<Vec<Keywords>>,
    /// The index of the first instance with a constant. It is sought only if one has any.
    pub(crate) first_with_constant: OnceLock<Option<usize>>,
    /// Whether some of `kinds` are written with short names.
    pub(crate) has_short_names: bool,
    refused: bool,
    /// Of the start of the text, and of all of it. The findings that are shown often lie near the start.
    lines: [OnceLock<Lines>; 2],
}

impl Exchange {
    /// Reads a file, a large one on all threads of the current rayon pool.
    ///
    /// It never fails: what is wrong is among the [faults](Exchange::faults).
    pub fn read(bytes: impl Into<Buffer>) -> Exchange {
        Exchange::read_in_pieces(bytes, PIECE_SIZE)
    }

    /// Not part of the stable interface: lets tests put a seam at every byte.
    #[doc(hidden)]
    pub fn read_in_pieces(bytes: impl Into<Buffer>, piece_size: usize) -> Exchange {
        let mut text: Buffer = bytes.into();
        if text.len() as u64 > MAX_FILE_BYTES {
            let message = format!("the file is past the limit of {MAX_FILE_BYTES} bytes");
            return Exchange::refused(
                text,
                None,
                SavedAs::Utf8,
                Fault::of_file(FaultKind::LimitExceeded, message),
            );
        }
        let mut charset = Charset::Utf8;
        let (mut faults, mut origin, mut saved_as) = (Vec::new(), None, SavedAs::Utf8);
        if let Some((converted, widths, wide, fault)) = encoding::from_wide(&text) {
            (text, origin, saved_as, charset) = (converted.into(), Some(widths), wide, Charset::Allowed);
            faults.push(fault);
        }
        let first = text
            .chunks(BYTE_ORDER_MARK.len())
            .take_while(|chunk| *chunk == BYTE_ORDER_MARK)
            .flatten()
            .count();
        if first > 0 {
            faults.push(encoding::byte_order_mark(first));
        }
        let mut start = sniff::start(&text, first);
        let unusual = match start {
            Ok(_) => text[first..].par_chunks(4 << 20).map(Unusual::of).reduce(Unusual::default, Unusual::or),
            Err(_) => Unusual::default(),
        };
        if unusual.not_ascii
            && let Some((converted, widths, guess)) = code_page::convert(&text)
        {
            (text, origin, charset) = (converted.into(), Some(widths), Charset::CodePage(guess));
            saved_as = SavedAs::CodePage;
            start = sniff::start(&text, first);
        }
        let start = match start {
            Ok(start) => start,
            Err(fault) => {
                let fault = sniff::conflict(&text, first).unwrap_or(fault);
                return Exchange::refused(text, origin, saved_as, fault);
            }
        };
        let preamble = skip_space(&text, first)..start;
        let mut frame = frame::read(&text, start, charset, piece_size.max(1));
        if unusual.control {
            faults.extend(control::warning(&text[..frame.end.unwrap_or(text.len())], first));
        }
        // Without the marker, the text before the header is a damaged one, which has its fault.
        if !preamble.is_empty() && after(&text, start, sniff::MAGIC.as_bytes()).is_some() {
            faults.push(Fault::syntax(preamble, "text stands before ISO-10303-21;").help("remove it"));
            frame.damaged = true;
        }
        if let Some(fault) = frame.damaged.then(|| sniff::conflict(&text, first)).flatten() {
            return Exchange::refused(text, origin, saved_as, fault);
        }
        let names = Names::new(&frame.runs);
        let Some((mut places, kinds)) = rows::join(std::mem::take(&mut frame.runs)) else {
            return Exchange::refused(text, origin, saved_as, frame::too_many_kinds());
        };
        if !frame.grouped_names.is_empty() {
            // The quick cursor would take `#1,001` for two values.
            places.iter_mut().for_each(|place| *place = Place(*place).without_head().0);
        }
        frame.faults.splice(..0, faults);
        if charset == Charset::Utf8 && frame.header.header.is_edition_3() {
            charset = Charset::Allowed;
        }
        let mut exchange = Exchange {
            text,
            origin,
            saved_as,
            charset,
            frame,
            places,
            names,
            kinds,
            keywords: OnceLock::new(),
            first_with_constant: OnceLock::new(),
            has_short_names: false,
            refused: false,
            lines: Default::default(),
        };
        exchange.resolve_frame_names();
        exchange
    }

    fn refused(text: Buffer, origin: Option<Origin>, saved_as: SavedAs, fault: Fault) -> Exchange {
        Exchange {
            text,
            origin,
            saved_as,
            charset: Charset::Utf8,
            frame: Frame { faults: vec![fault], incomplete: true, ..Frame::default() },
            places: Vec::new(),
            names: Names::default(),
            kinds: Kinds::default(),
            keywords: OnceLock::new(),
            first_with_constant: OnceLock::new(),
            has_short_names: false,
            refused: true,
            lines: Default::default(),
        }
    }

    fn resolve_frame_names(&mut self) {
        for (name, span) in std::mem::take(&mut self.frame.external) {
            if !self.names.define_external(name) {
                let fault = Fault::new(FaultKind::DuplicateId, span, format!("#{name} is defined twice"));
                self.frame.faults.push(Fault { instance: Some(name), ..fault });
            }
        }
        for (name, span) in std::mem::take(&mut self.frame.external_values) {
            if self.names.get(name) != Target::Undefined {
                let fault =
                    Fault::new(FaultKind::HeaderValue, span, format!("@{name} and #{name} share a number"));
                self.frame.faults.push(fault.help("some readers refuse that: give one of them another"));
            }
        }
        for (name, span) in &self.frame.references {
            if self.resolve(*name) == Target::Undefined {
                self.frame.faults.push(instance::dangling(*name, span.clone()));
            }
        }
        self.frame.faults.sort_by_key(Fault::start);
    }

    /// False if nothing could be read, as from an empty file or one with conflict markers. It then
    /// has one fault, which says why.
    pub fn is_step(&self) -> bool {
        !self.refused
    }

    /// False if the file is truncated, or reading stopped at a limit.
    pub fn is_complete(&self) -> bool {
        !self.frame.incomplete
    }

    /// Whether no instance can be missing: the file is complete, or lacks only `END-ISO-10303-21;`.
    #[inline]
    pub fn has_all_instances(&self) -> bool {
        !self.frame.incomplete || self.frame.lacks_only_the_end
    }

    /// The text that spans refer to: the file's bytes, converted to UTF-8 if they were not.
    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The header.
    pub fn header(&self) -> &Header {
        &self.frame.header.header
    }

    /// The DATA sections.
    pub fn sections(&self) -> &[Section] {
        &self.frame.sections
    }

    /// The distinct keywords and combinations of keywords, in order of first use.
    pub fn keywords(&self) -> &[Keywords] {
        let keywords = |(key, count)| Keywords { count, ..Keywords::of_key(key) };
        self.keywords.get_or_init(|| self.kinds.iter().map(keywords).collect())
    }

    /// Not part of the stable interface: for each of the [keywords](Exchange::keywords), bytes that
    /// stand for them in any file. These cost no allocation.
    #[doc(hidden)]
    pub fn keyword_keys(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.kinds.iter().map(|(key, _)| key)
    }

    /// Not part of the stable interface: takes short entity names for the upper-case names that
    /// `long_name` gives. The [keywords](Exchange::keywords) change, and the text does not.
    #[doc(hidden)]
    pub fn expand_short_names<'a>(&mut self, long_name: impl Fn(&[u8]) -> Option<&'a str>) {
        self.kinds = self.kinds.renamed(long_name);
        self.keywords.take();
        self.has_short_names = true;
    }

    /// The number of instances in all DATA sections.
    #[inline]
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Whether the file has no instance.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The instances in file order.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance<'_>> {
        (0..self.len()).map(|index| self.at(index))
    }

    /// The instance at `index` in file order.
    ///
    /// # Panics
    /// If `index` is not less than [`len`](Exchange::len).
    #[inline(always)]
    pub fn at(&self, index: usize) -> Instance<'_> {
        Instance { exchange: self, index, place: Place(self.places[index]) }
    }

    /// The instance `#name`; the first, if the name is defined twice.
    pub fn get(&self, name: u64) -> Option<Instance<'_>> {
        match self.names.get(name) {
            Target::Instance(index) => Some(self.at(index)),
            _ => self.names.repeated.get(&name).map(|&index| self.at(index)),
        }
    }

    /// What a reference to `#name` stands for.
    #[inline(always)]
    pub fn resolve(&self, name: u64) -> Target {
        match self.names.get(name) {
            Target::Undefined if !self.has_all_instances() => Target::Opaque,
            target => target,
        }
    }

    /// The faults outside instances: of the encoding, the header and the sections.
    pub fn frame_faults(&self) -> &[Fault] {
        &self.frame.faults
    }

    /// Every fault of the file, in file order. This parses all instances.
    pub fn faults(&self) -> Vec<Fault> {
        let mut faults = self.frame.faults.clone();
        let suspects = (0..self.len())
            .into_par_iter()
            .map(|index| self.at(index))
            .filter(|instance| !instance.is_plainly_sound());
        faults.par_extend(suspects.flat_map_iter(|instance| instance.parse().faults));
        faults.sort_by_key(Fault::start);
        faults
    }

    /// The line and column of an offset into the [text](Exchange::text).
    pub fn position(&self, offset: usize) -> Position {
        let (cell, size) = match offset < START_BYTES {
            true => (&self.lines[0], self.text.len().min(START_BYTES)),
            false => (&self.lines[1], self.text.len()),
        };
        // Built outside the lock: a thread that waited for it could be one that the build needs.
        let lines = cell.get().unwrap_or_else(|| {
            let lines = Lines::new(&self.text, size);
            cell.get_or_init(|| lines)
        });
        lines.position(&self.text, offset)
    }

    /// Where an offset into the [text](Exchange::text) lies in the bytes that were read. The two differ
    /// if these were in UTF-16, UTF-32 or a code page.
    pub fn original_offset(&self, offset: usize) -> u64 {
        let offset = offset.min(self.text.len());
        self.origin.as_ref().map_or(offset, |origin| origin.offset(&self.text, offset)) as u64
    }

    /// Not part of the stable interface: the encoding of the bytes that were read.
    #[doc(hidden)]
    pub fn saved_as(&self) -> SavedAs {
        self.saved_as
    }

    /// Not part of the stable interface: whether a signature follows the data, which any edit would break.
    #[doc(hidden)]
    pub fn is_signed(&self) -> bool {
        self.frame.is_signed
    }

    /// Not part of the stable interface: the entries of the ANCHOR and REFERENCE sections.
    #[doc(hidden)]
    pub fn links(&self) -> &Links {
        &self.frame.links
    }

    /// Not part of the stable interface: the names that skipped text mentions and those that are
    /// defined twice, whose users are therefore not all known.
    #[doc(hidden)]
    pub fn loose_references(&self) -> impl Iterator<Item = u64> {
        let skipped =
            self.frame.skipped.iter().flat_map(|span| crate::parser::references_in(&self.text, span.clone()));
        skipped.chain(self.names.repeated.keys().copied())
    }
}

impl std::fmt::Debug for Exchange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Exchange")
            .field("header", self.header())
            .field("instances", &self.len())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_run_on_past_the_start_of_the_text() {
        let exchange = Exchange::read("a\r\n".repeat(START_BYTES));
        for offset in (START_BYTES - 4..START_BYTES + 4).filter(|offset| offset % 3 < 2) {
            let Position { line, column } = exchange.position(offset);
            assert_eq!((line, column), (offset as u64 / 3 + 1, offset as u64 % 3 + 1));
        }
    }
}
