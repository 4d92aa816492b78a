//! Walks the sections of a file, and indexes the instances of its DATA sections.

mod data_sections;
mod instances;
mod links;
mod statements;

use std::collections::VecDeque;
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::boundary::{End, Ending, after_word, starts_instance, statement_end};
use crate::encoding::Charset;
use crate::exchange::Section;
use crate::fault::Fault;
use crate::header::HeaderReader;
use crate::lexer::{Kind, Lexer, Token, after, skip_space};
use crate::limits::{MAX_FAULTS_AT_ONCE, MAX_INSTANCES, MAX_KINDS};
use crate::links::Links;
use crate::rows::Run;
use crate::scan::{self, Piece};
use crate::schema_name::SchemaName;
use crate::sniff::MAGIC;
use crate::token_faults::{self, Habit};

const END_MAGIC: &str = "END-ISO-10303-21";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    BeforeHeader,
    Header,
    Between,
    Anchor,
    Reference,
    Data,
}

/// What the walk found.
#[derive(Default)]
pub(crate) struct Frame {
    pub header: HeaderReader,
    pub sections: Vec<Section>,
    pub runs: Vec<Run>,
    pub faults: Vec<Fault>,
    /// Instances that the REFERENCE section finds in other files, and values likewise.
    pub external: Vec<(u64, Range<usize>)>,
    pub external_values: Vec<(u64, Range<usize>)>,
    pub links: Links,
    /// A section of edition 3 has had the warning that the header names another.
    pub warned_of_edition: bool,
    /// The names that are defined with digit grouping, like `#1,001`.
    pub grouped_names: HashSet<u64>,
    /// The offset after the end marker, if there is one.
    pub end: Option<usize>,
    pub is_signed: bool,
    /// References in anchors and export lists.
    pub references: Vec<(u64, Range<usize>)>,
    /// For the start of an instance with a scope, the start of its records.
    pub scoped: HashMap<usize, usize>,
    /// Part of the file is lost or was not read.
    pub incomplete: bool,
    /// What is lost is only the last line, or the end of it.
    pub lacks_only_the_end: bool,
    /// Text was skipped, or a statement is evidently damaged.
    pub damaged: bool,
    /// Stretches that are no statement. They may hold references.
    pub skipped: Vec<Range<usize>>,
}

struct Walker<'a> {
    bytes: &'a [u8],
    at: usize,
    state: State,
    charset: Charset,
    frame: Frame,
    pieces: VecDeque<Piece>,
    run: Run,
    /// The instances in `frame.runs`.
    rows: usize,
    scopes: Vec<(u64, usize)>,
    seen: data_sections::Seen,
    letter_case: Habit,
    /// The first line is missing. That fault stands for the other lines of the header's frame too.
    lacks_start: bool,
    /// The end of the text that was last skipped. Seeking it again after each marker would be quadratic.
    skipped_until: Option<End>,
}

/// Reads the exchange structure that starts at `start`.
pub(crate) fn read(bytes: &[u8], start: usize, charset: Charset, piece_size: usize) -> Frame {
    let mut walker = Walker {
        bytes,
        at: start,
        state: State::BeforeHeader,
        charset,
        frame: Frame::default(),
        pieces: scan::pieces(bytes, start, piece_size).into(),
        run: Run::with_room(bytes.len().min(piece_size)),
        rows: 0,
        scopes: Vec::new(),
        seen: data_sections::Seen::default(),
        letter_case: Habit::default(),
        lacks_start: false,
        skipped_until: None,
    };
    if walker.marker(MAGIC).is_none() {
        walker.lacks_start = true;
        let help = "a file starts with ISO-10303-21; HEADER; the header's records, ENDSEC; and DATA;";
        walker
            .report(Fault::syntax(start..start + 1, "the file does not start with ISO-10303-21;").help(help));
    }
    walker.walk();
    walker.close_section();
    walker.finish_sections();
    if walker.frame.damaged {
        // What seemed a word of the frame may be part of the damaged text.
        walker.letter_case.give_up(&mut walker.frame.faults);
    }
    walker.frame.runs.push(walker.run);
    walker.frame
}

impl Walker<'_> {
    fn report(&mut self, fault: Fault) {
        self.frame.faults.push(fault);
    }

    fn count(&self) -> usize {
        self.rows + self.run.rows.len()
    }

    fn walk(&mut self) {
        while !self.frame.incomplete {
            self.at = skip_space(self.bytes, self.at);
            if self.state == State::Data {
                self.scan();
            }
            let here = self.at..self.at + 1;
            if self.frame.faults.len() > MAX_FAULTS_AT_ONCE {
                self.give_up(Fault::limit(
                    here,
                    "the text between instances is",
                    MAX_FAULTS_AT_ONCE,
                    "faults",
                ));
            } else if self.count() > MAX_INSTANCES {
                self.give_up(Fault::limit(here, "the file is", MAX_INSTANCES, "instances"));
            } else if self.at >= self.bytes.len() {
                let due = if self.state == State::Between { "END-ISO-10303-21;" } else { "ENDSEC;" };
                self.give_up(token_faults::cut_off(self.bytes, due));
                self.frame.lacks_only_the_end = self.is_after_data();
            } else if let Some(span) = self.marker(END_MAGIC) {
                self.enter(State::Between, span.clone());
                if self.frame.sections.is_empty() && !self.is_edition_3() {
                    self.report(Fault::syntax(span, "the file has no DATA section"));
                }
                self.frame.end = Some(self.at);
                return self.trailer();
            } else {
                self.statement();
            }
        }
    }

    fn give_up(&mut self, fault: Fault) {
        self.report(fault);
        self.frame.incomplete = true;
    }

    fn is_after_data(&self) -> bool {
        self.state == State::Between && !self.frame.sections.is_empty()
    }

    fn is_edition_3(&self) -> bool {
        self.frame.header.header.is_edition_3()
    }

    /// Takes `word` if it is next.
    fn word(&mut self, word: &str) -> Option<Range<usize>> {
        let span = self.at..after_word(self.bytes, self.at, word)?;
        token_faults::check_case(self.bytes, span.clone(), &mut self.letter_case, &mut self.frame.faults);
        self.at = span.end;
        Some(span)
    }

    /// Takes `word` and its semicolon, if the word is next.
    fn marker(&mut self, word: &str) -> Option<Range<usize>> {
        let span = self.word(word)?;
        let mut lexer = Lexer::new(self.bytes, self.at);
        // At the end of the file it is part of the truncation, unless nothing more is due.
        if !lexer.eat(b';') && (word == END_MAGIC || skip_space(self.bytes, self.at) < self.bytes.len()) {
            self.report(token_faults::missing_semicolon(span.end));
        }
        self.at = lexer.at;
        Some(span)
    }

    fn statement(&mut self) {
        let token = Lexer::new(self.bytes, self.at).peek();
        if let Some(span) = self.marker("ENDSEC") {
            if matches!(self.state, State::Between) {
                self.report(Fault::syntax(span.clone(), "this ENDSEC ends no section"));
            }
            self.leave(span);
        } else if let Some(span) = self.marker("HEADER") {
            if self.state == State::BeforeHeader {
                self.state = State::Header;
            } else {
                self.report(Fault::syntax(span, "a file has one header, before all other sections"));
            }
        } else if let Some(span) = self.marker("ANCHOR") {
            self.open_links(State::Anchor, "ANCHOR", span);
        } else if let Some(span) = self.marker("REFERENCE") {
            self.open_links(State::Reference, "REFERENCE", span);
        } else if after_word(self.bytes, self.at, "DATA").is_some() {
            self.data(token);
        } else if !self.scopes.is_empty() && self.word("ENDSCOPE").is_some() {
            self.end_scope();
        } else {
            match (self.state, token.kind) {
                (State::Anchor, Kind::Resource) => self.anchor(token),
                (State::Reference, Kind::Name | Kind::ValueName) => self.reference(token),
                (State::Data, Kind::Name) => self.instance(token),
                (State::Data, Kind::Integer) if Lexer::new(self.bytes, token.end).eat(b'=') => {
                    self.instance(token)
                }
                (_, Kind::Name) if starts_instance(self.bytes, token.start) => {
                    // One fault, whether or not the ENDSEC before it is missing too.
                    let is_reported = self.lacks_start && self.state == State::BeforeHeader;
                    self.leave(token.span());
                    if !is_reported {
                        let fault =
                            Fault::syntax(token.span(), "this instance stands outside a DATA section");
                        self.report(fault.help("write DATA; before it"));
                    }
                    self.open_section(None, Vec::new());
                }
                (State::BeforeHeader | State::Header, Kind::Keyword) if token.end < self.bytes.len() => {
                    self.header_record(token)
                }
                _ => self.skip(token),
            }
        }
    }

    /// Ends the open section at `span`.
    fn leave(&mut self, span: Range<usize>) {
        if self.state == State::Header || self.state == State::BeforeHeader && !self.lacks_start {
            self.frame.header.finish(self.bytes, self.charset, span, &mut self.frame.faults);
        }
        self.close_section();
        self.state = State::Between;
    }

    fn enter(&mut self, state: State, span: Range<usize>) {
        let is_reported = self.lacks_start && self.state == State::Header;
        if !matches!(self.state, State::Between | State::BeforeHeader) && !is_reported {
            self.report(Fault::syntax(span.clone(), "ENDSEC; is missing before this"));
        }
        self.leave(span);
        self.state = state;
    }

    fn open_section(&mut self, name: Option<String>, schemas: Vec<SchemaName>) {
        self.frame.sections.push(Section { name, schemas, instances: self.count()..self.count() });
        self.state = State::Data;
    }

    fn close_section(&mut self) {
        if self.state != State::Data {
            return;
        }
        while let Some((name, start)) = self.scopes.pop() {
            if !self.frame.incomplete {
                self.report(Fault {
                    instance: Some(name),
                    ..Fault::syntax(start..start + 1, "this instance's scope has no ENDSCOPE")
                });
            }
            self.frame.external.push((name, start..start + 1));
        }
        let count = self.count();
        if let Some(section) = self.frame.sections.last_mut() {
            section.instances.end = count;
        }
    }

    /// Skips text that is no statement. A stretch of it is one fault.
    fn skip(&mut self, token: Token) {
        let known = self.skipped_until.filter(|end| self.state != State::Data && token.start < end.at);
        let mut end = known.unwrap_or_else(|| statement_end(self.bytes, token.start, false));
        self.skipped_until = Some(end);
        if let Some(next) = self.next_marker(token.end, end.at) {
            (end.at, end.ending) = (next, Ending::NextStatement);
        }
        let at_end = end.ending == Ending::EndOfFile;
        let rest = self.bytes[token.start..].trim_ascii_end();
        let word_cut_short =
            ["HEADER", "DATA", "ENDSEC", END_MAGIC].iter().any(|word| word.as_bytes().starts_with(rest));
        match self.frame.skipped.last_mut().filter(|last| skip_space(self.bytes, last.end) == token.start) {
            Some(last) => last.end = end.at,
            None => {
                let expected = match self.state {
                    State::BeforeHeader => "HEADER;",
                    State::Header => "a header record or ENDSEC;",
                    State::Between => "DATA; or END-ISO-10303-21;",
                    State::Anchor => "an anchor or ENDSEC;",
                    State::Reference => "a reference or ENDSEC;",
                    State::Data => "an instance or ENDSEC;",
                };
                let cut_off = at_end && (word_cut_short || token.end == self.bytes.len());
                self.report(token_faults::unexpected(self.bytes, token, expected, cut_off));
                self.frame.skipped.push(token.start..end.at);
            }
        }
        self.frame.damaged = true;
        self.frame.incomplete |= at_end;
        self.frame.lacks_only_the_end = self.is_after_data() && END_MAGIC.as_bytes().starts_with(rest);
        self.at = end.at.max(token.end);
    }

    /// The first line between `from` and `to` that starts with a word of the frame.
    fn next_marker(&self, from: usize, to: usize) -> Option<usize> {
        let lines = memchr::memchr2_iter(
            b'\n',
            b'\r',
            self.bytes.get(from..to).filter(|_| self.state != State::Data)?,
        );
        let words = ["HEADER;", "DATA;", "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];
        lines
            .map(|offset| from + offset + 1)
            .find(|&at| words.iter().any(|word| self.bytes[at..].starts_with(word.as_bytes())))
    }

    /// Signatures may follow the end marker, and the padding of old transfers.
    fn trailer(&mut self) {
        loop {
            self.at = skip_space(self.bytes, self.at);
            let rest = &self.bytes[self.at..];
            if rest.is_empty() {
                return;
            }
            let Some(content) = after(self.bytes, self.at, b"SIGNATURE") else {
                let line = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                let fault = Fault::syntax(self.at..self.at + line, "text follows END-ISO-10303-21;");
                self.frame.damaged = true;
                return self.report(fault.help(
                    "remove it; if it is a second exchange structure, save that as a file of its own",
                ));
            };
            self.frame.is_signed = true;
            let mut ends = memchr::memchr2_iter(b'E', b'e', &self.bytes[content..]).filter_map(|offset| {
                let mut lexer = Lexer::new(self.bytes, after(self.bytes, content + offset, b"ENDSEC")?);
                lexer.eat(b';').then_some(lexer.at)
            });
            match ends.next() {
                Some(end) => self.at = end,
                None => {
                    return self.report(token_faults::cut_off(self.bytes, "the ENDSEC; of its signature"));
                }
            }
        }
    }
}

pub(crate) fn too_many_kinds() -> Fault {
    Fault { span: None, ..Fault::limit(0..0, "the file is", MAX_KINDS, "different keywords") }
}
