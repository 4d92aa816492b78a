//! Reads the records of one statement into a flat tree, and reports what is wrong with them.

use std::ops::Range;

use foldhash::HashSet;

use crate::boundary::{End, Ending};
use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind, quote};
use crate::lexer::{Kind, Lexer, Token, upper_case};
use crate::limits::{MAX_FAULTS_AT_ONCE, MAX_INSTANCE_BYTES, MAX_NESTING, MAX_RECORDS};
use crate::token_faults::{self, Once};
use crate::tree::{Node, Parsed, Tag};
use crate::{edits, grouping, number, number_faults};

const USUAL_NODES: usize = 16;

/// The statement cannot be read further. The fault is already recorded.
pub(crate) struct Stop;

pub(crate) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    /// Whether `<uri>` is a value.
    pub allows_addresses: bool,
    /// The names that the file defines with digit grouping. `#1,001` is one reference only if it is among them.
    pub grouped_names: Option<&'a HashSet<u64>>,
    end: End,
    charset: Charset,
    once: Once,
    parsed: Parsed<'a>,
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], from: usize, end: End, charset: Charset) -> Parser<'a> {
        let parsed = Parsed {
            bytes,
            base: from,
            span: from..end.at,
            nodes: Vec::with_capacity(USUAL_NODES),
            faults: Vec::new(),
            readable: false,
        };
        Parser {
            lexer: Lexer::new(&bytes[..end.at], from),
            allows_addresses: false,
            grouped_names: None,
            end,
            charset,
            once: Once::default(),
            parsed,
        }
    }

    /// Runs `body`, which reads up to the semicolon.
    pub fn run(mut self, body: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Parsed<'a> {
        let span = self.parsed.span.clone();
        let outcome = if span.len() > MAX_INSTANCE_BYTES {
            self.stop(Fault::limit(span, "this instance is", MAX_INSTANCE_BYTES, "bytes"))
        } else {
            body(&mut self).and_then(|()| self.semicolon())
        };
        self.parsed.readable = outcome.is_ok();
        if outcome.is_err() {
            self.parsed.nodes = Vec::new();
            // Apostrophes may be out of step, so that what seems a keyword is text.
            self.parsed.faults.iter_mut().for_each(|fault| fault.edits = Vec::new());
        }
        self.parsed
    }

    pub fn report(&mut self, fault: Fault) {
        self.parsed.faults.push(fault);
    }

    /// Reports the first name of the statement that has digit grouping.
    pub fn report_grouping(&mut self, name: Token) {
        let fault = || grouping::name_fault(self.lexer.bytes, name.span());
        self.once.grouping.report(&mut self.parsed.faults, fault, None);
    }

    fn stop<T>(&mut self, fault: Fault) -> Result<T, Stop> {
        self.report(fault);
        Err(Stop)
    }

    pub fn unexpected<T>(&mut self, token: Token, expected: &str) -> Result<T, Stop> {
        let cut_off = self.end.ending == Ending::EndOfFile && token.end == self.end.at;
        let fault = token_faults::unexpected(self.lexer.bytes, token, expected, cut_off);
        self.stop(fault)
    }

    pub fn expect(&mut self, mark: u8) -> Result<Token, Stop> {
        let token = self.lexer.next();
        if token.is(mark) { Ok(token) } else { self.unexpected(token, &format!("`{}`", char::from(mark))) }
    }

    fn semicolon(&mut self) -> Result<(), Stop> {
        let last = self.lexer.at;
        let token = self.lexer.next();
        if token.kind == Kind::End && self.end.ending == Ending::NextStatement {
            self.report(token_faults::missing_semicolon(last));
            Ok(())
        } else if token.is(b';') {
            Ok(())
        } else {
            self.unexpected(token, "`;`")
        }
    }

    /// `KEYWORD(…)`, or several of them in parentheses.
    pub fn records(&mut self) -> Result<(), Stop> {
        if !self.lexer.eat(b'(') {
            return self.record().map(drop);
        }
        let mut previous = self.record()?;
        let mut disorder = None;
        for _ in 0..MAX_RECORDS {
            if self.lexer.eat(b')') {
                if let Some(index) = disorder {
                    self.sort_records(index);
                }
                return Ok(());
            }
            let keyword = self.record()?;
            let (before, this) =
                (upper_case(self.lexer.text(previous)), upper_case(self.lexer.text(keyword)));
            if disorder.is_none() && this < before && !this.starts_with('!') {
                disorder = Some(self.parsed.faults.len());
                let message =
                    format!("{} must come before {}", quote(this.as_bytes()), quote(before.as_bytes()));
                let help =
                    "order the records by the bytes of their names, in which `_` comes after the letters";
                self.report(Fault::new(FaultKind::RecordOrder, keyword.span(), message).help(help));
            }
            previous = keyword;
        }
        self.stop(Fault::limit(previous.span(), "this complex instance is", MAX_RECORDS, "records"))
    }

    /// Gives the fault at `index` the edits that put the records in order.
    fn sort_records(&mut self, index: usize) {
        let records: Vec<_> = self.parsed.records().map(|record| (record.keyword(), record.span())).collect();
        let edits = edits::sort(self.lexer.bytes, self.charset, &records);
        self.parsed.faults[index].edits = edits.unwrap_or_default();
    }

    /// `KEYWORD(…)`. Returns the keyword.
    pub fn record(&mut self) -> Result<Token, Stop> {
        let keyword = self.lexer.next();
        if keyword.kind != Kind::Keyword {
            return self.unexpected(keyword, "an entity's name");
        }
        self.inspect(keyword, 0)?;
        let node = self.open(Tag::Record, keyword.start);
        let open = self.expect(b'(')?;
        self.list(open, 1)?;
        self.close(node);
        Ok(keyword)
    }

    fn list(&mut self, open: Token, depth: usize) -> Result<(), Stop> {
        let node = self.open(Tag::List, open.start);
        if !self.lexer.eat(b')') {
            loop {
                self.value(depth)?;
                let token = self.lexer.next();
                match token.kind {
                    Kind::Mark(b',') => {}
                    Kind::Mark(b')') => break,
                    _ => return self.unexpected(token, "`,` or `)`"),
                }
            }
        }
        self.close(node);
        Ok(())
    }

    pub fn value(&mut self, depth: usize) -> Result<(), Stop> {
        let mut token = self.lexer.next();
        if depth > MAX_NESTING {
            return self.stop(Fault::limit(token.span(), "parentheses are nested", MAX_NESTING, "levels"));
        }
        if let Some(whole) =
            self.grouped_name(token).or_else(|| number_faults::whole(self.lexer.bytes, token))
        {
            (token, self.lexer.at) = (whole, whole.end);
        }
        let tag = match token.kind {
            Kind::Mark(b'(') => return self.list(token, depth + 1),
            Kind::Keyword if self.lexer.eat(b'(') => {
                self.inspect(token, depth)?;
                let node = self.open(Tag::Typed, token.start);
                self.value(depth + 1)?;
                self.expect(b')')?;
                self.close(node);
                return Ok(());
            }
            Kind::Mark(b'$') => Tag::Unset,
            Kind::Mark(b'*') => Tag::Derived,
            Kind::Name => Tag::Reference,
            Kind::ValueName => Tag::ValueReference,
            Kind::Constant => Tag::Constant,
            Kind::Integer => Tag::Integer,
            Kind::Real => Tag::Real,
            Kind::BadNumber => Tag::BadNumber,
            Kind::String => Tag::String,
            Kind::Enumeration => Tag::Enumeration,
            Kind::Binary => Tag::Binary,
            Kind::Resource => Tag::Resource,
            _ => return self.unexpected(token, "a value"),
        };
        // A token that the end of the file cuts short is no second fault.
        let sound = token.end == self.end.at || self.inspect(token, depth)?;
        let node = self.open(tag, token.start);
        self.close(node);
        self.parsed.nodes[node].sound = sound;
        Ok(())
    }

    /// The whole name, if `token` starts one that has digit grouping.
    fn grouped_name(&mut self, token: Token) -> Option<Token> {
        let (bytes, defined) = (self.lexer.bytes, self.grouped_names?);
        let is_defined =
            |name: &Token| number::name(&bytes[name.span()]).is_some_and(|it| defined.contains(&it));
        let name = grouping::longer_names(bytes, token).filter(is_defined).last()?;
        self.report_grouping(name);
        Some(name)
    }

    /// Reports the faults inside a token. Returns whether its value can be trusted.
    fn inspect(&mut self, token: Token, depth: usize) -> Result<bool, Stop> {
        let before = self.parsed.faults.len();
        if token.kind == Kind::Resource && !self.allows_addresses {
            self.report(token_faults::misplaced_address(self.lexer.bytes, token));
        }
        token_faults::inspect(
            self.lexer.bytes,
            token,
            depth > 1,
            self.charset,
            &mut self.once,
            &mut self.parsed.faults,
        );
        let new = &self.parsed.faults[before..];
        if new.iter().any(|fault| fault.kind == FaultKind::LimitExceeded) {
            return Err(Stop);
        }
        let sound = new.iter().all(|fault| fault.kind.is_warning());
        if self.parsed.faults.len() > MAX_FAULTS_AT_ONCE {
            return self.stop(Fault::limit(token.span(), "this instance is", MAX_FAULTS_AT_ONCE, "faults"));
        }
        Ok(sound)
    }

    fn open(&mut self, tag: Tag, start: usize) -> usize {
        let start = (start - self.parsed.base) as u32;
        self.parsed.nodes.push(Node { tag, sound: true, start, end: start, size: 1 });
        self.parsed.nodes.len() - 1
    }

    fn close(&mut self, index: usize) {
        let size = (self.parsed.nodes.len() - index) as u32;
        let node = &mut self.parsed.nodes[index];
        (node.end, node.size) = ((self.lexer.at - self.parsed.base) as u32, size);
    }
}

/// The references among the tokens of `span`, whether or not these form a statement.
pub(crate) fn references_in(bytes: &[u8], span: Range<usize>) -> impl Iterator<Item = u64> {
    let mut lexer = Lexer::new(&bytes[..span.end], span.start);
    // Apostrophes may be out of step, so look inside what seem to be strings too.
    memchr::memchr_iter(b'#', &bytes[span.clone()]).filter_map(move |offset| {
        lexer.at = span.start + offset;
        let token = lexer.next();
        (token.kind == Kind::Name).then(|| number::name(lexer.text(token)))?
    })
}
