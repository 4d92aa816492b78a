//! One instance of a file.

use std::ops::Range;

use crate::boundary::statement_end;
use crate::exchange::Exchange;
use crate::fault::{Fault, FaultKind, quote};
use crate::header::needs_edition_3;
use crate::kinds::Keywords;
use crate::lexer::{Kind, Lexer, Token};
use crate::links::LocalName;
use crate::names::Target;
use crate::parser::Parser;
use crate::quick::Quick;
use crate::rows::Place;
use crate::tree::{Parsed, Tag};
use crate::{grouping, number, simd};

/// An entity instance, such as `#7=PERSON('Ada');`.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub(crate) exchange: &'a Exchange,
    pub(crate) index: usize,
    pub(crate) place: Place,
}

impl<'a> Instance<'a> {
    /// Its name: 7 for `#7`.
    pub fn name(&self) -> u64 {
        let text = self.exchange.text();
        let plain = simd::decimal(text, self.offset() + 1).filter(|_| self.place.head() != 0);
        plain.map(|(name, _)| name).or_else(|| number::name(&text[self.name_span()])).unwrap_or(0)
    }

    /// Its place among the file's instances, from 0.
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }

    /// Its keywords.
    pub fn keywords(&self) -> &'a Keywords {
        &self.exchange.keywords()[self.keywords_index()]
    }

    /// The place of its keywords in [`Exchange::keywords`].
    #[inline(always)]
    pub fn keywords_index(&self) -> usize {
        self.place.kind() as usize
    }

    /// The offset of its first byte in [`Exchange::text`].
    #[inline]
    pub fn offset(&self) -> usize {
        self.place.start()
    }

    /// Where its name stands.
    pub fn name_span(&self) -> Range<usize> {
        let (first, whole) = self.name_tokens();
        whole.unwrap_or(first).span()
    }

    /// Its first token, and its whole name if that has digit grouping.
    fn name_tokens(&self) -> (Token, Option<Token>) {
        let first = Lexer::new(self.exchange.text(), self.offset()).next();
        (first, grouping::defined_name(self.exchange.text(), first))
    }

    /// Reads what follows its name.
    fn read_records(&self) -> Parsed<'a> {
        let Exchange { frame, charset, .. } = self.exchange;
        let bytes = self.exchange.text();
        let (first, grouped) = self.name_tokens();
        let token = grouped.unwrap_or(first);
        let mut lexer = Lexer::new(bytes, token.end);
        let has_equals = lexer.eat(b'=');
        let body = frame.scoped.get(&token.start).copied().unwrap_or(lexer.at);
        Parser::new(bytes, body, statement_end(bytes, body, false), *charset).run(|parser| {
            parser.grouped_names = Some(&frame.grouped_names).filter(|names| !names.is_empty());
            if let Some(name) = grouped {
                parser.report_grouping(name);
            }
            let next = parser.lexer.peek();
            if !has_equals {
                if next.kind != Kind::Keyword && !next.is(b'(') {
                    return parser.unexpected(next, "`=`");
                }
                parser.report(Fault::syntax(token.span(), "a `=` is missing after this name"));
            }
            parser.records()
        })
    }

    /// Whether it is the first instance that has a constant for a value.
    fn has_the_first_constant(&self) -> bool {
        let has_one = |instance: &Instance<'_>| {
            !instance.is_plainly_sound() && instance.read_records().all(Tag::Constant).next().is_some()
        };
        let find = || self.exchange.instances().find(has_one).map(|instance| instance.index);
        *self.exchange.first_with_constant.get_or_init(find) == Some(self.index)
    }

    /// Reads its records and finds its faults, those of its name and its references included.
    pub fn parse(&self) -> Parsed<'a> {
        let (exchange, name) = (self.exchange, self.name());
        let mut parsed = self.read_records();
        let mut faults = std::mem::take(&mut parsed.faults);
        if exchange.has_short_names
            && parsed.records().zip(&self.keywords().names).any(|(record, name)| record.keyword() != *name)
        {
            // Writers order such records by either name.
            faults.retain(|fault| fault.kind != FaultKind::RecordOrder);
        }
        if exchange.text()[self.offset()] != b'#' {
            faults.push(
                Fault::syntax(self.name_span(), "an instance name starts with `#`")
                    .help(format!("write #{name}")),
            );
        } else if name == 0 {
            faults.push(
                Fault::syntax(self.name_span(), "#0 is not a legal instance name").help("names start at #1"),
            );
        }
        if let Some(first) = self.earlier_namesake() {
            let message =
                format!("#{name} is already defined, on line {}", exchange.position(first.offset()).line);
            faults.push(
                Fault::new(FaultKind::DuplicateId, self.name_span(), message)
                    .help("give one of them another number"),
            );
        }
        for reference in parsed.all(Tag::Reference) {
            let target = number::name(reference.text())
                .filter(|&target| exchange.resolve(target) == Target::Undefined);
            faults.extend(target.map(|target| dangling(target, reference.span())));
        }
        for reference in parsed.all(Tag::ValueReference) {
            if let Some(target) = number::name(reference.text())
                .filter(|&target| !exchange.links().defines(LocalName::Value(target)))
            {
                let message = format!("@{target} is not defined in a REFERENCE section");
                faults.push(Fault::new(FaultKind::DanglingReference, reference.span(), message));
            }
        }
        if !exchange.frame.warned_of_edition
            && !exchange.header().is_edition_3()
            && let Some(constant) = parsed.all(Tag::Constant).next()
            && self.has_the_first_constant()
        {
            faults.push(needs_edition_3(
                constant.span(),
                &format!("a constant such as {}", quote(constant.text())),
            ));
        }
        faults.iter_mut().for_each(|fault| fault.instance = Some(name));
        faults.sort_by_key(Fault::start);
        parsed.faults = faults;
        parsed
    }

    #[inline(always)]
    fn earlier_namesake(&self) -> Option<Instance<'a>> {
        let repeated = &self.exchange.names.repeated;
        if repeated.is_empty() {
            return None;
        }
        repeated.get(&self.name()).filter(|&&first| first != self.index).map(|&first| self.exchange.at(first))
    }

    /// Not part of the stable interface: a cursor at the first parenthesis, if all is well up to there.
    #[doc(hidden)]
    #[inline(always)]
    pub fn quick(&self) -> Option<Quick<'a>> {
        let head = self.place.head();
        (head != 0 && self.earlier_namesake().is_none())
            .then(|| Quick::new(self.exchange.text(), self.offset() + head, self.exchange.charset))
    }

    /// Appends the names that it refers to, even if it is not readable. Faster than parsing it.
    pub fn append_references(&self, names: &mut Vec<u64>) {
        let before = names.len();
        let collect = &mut |name| {
            names.push(name);
            true
        };
        if self.walk(collect).is_none() {
            names.truncate(before);
            names.append(&mut self.parse().references());
        }
    }

    /// Not part of the stable interface: true only if [`parse`](Instance::parse) finds no fault.
    #[doc(hidden)]
    pub fn is_plainly_sound(&self) -> bool {
        self.walk(&mut |name| self.exchange.resolve(name) != Target::Undefined).is_some()
    }

    fn walk(&self, defined: &mut impl FnMut(u64) -> bool) -> Option<()> {
        let Keywords { names, complex, .. } = self.keywords();
        let mut quick = self.quick()?;
        if *complex {
            quick.eat(b'(')?;
            for name in names {
                quick.word(name.as_bytes())?;
                quick.any_list(1, defined)?;
            }
            quick.eat(b')').filter(|()| names.is_sorted())?;
        } else {
            quick.any_list(1, defined)?;
        }
        quick.end(self.offset())
    }
}

impl std::fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}={}", self.name(), self.keywords().names.join("+"))
    }
}

pub(crate) fn dangling(name: u64, span: Range<usize>) -> Fault {
    let fault = Fault::new(FaultKind::DanglingReference, span, format!("#{name} is not defined"));
    if name == 0 {
        fault.help("no instance can be named #0; a value that is unset is written $")
    } else {
        fault
    }
}
