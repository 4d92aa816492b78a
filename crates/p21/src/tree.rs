//! The records and values of an instance. Nothing is decoded until it is asked for.

use std::borrow::Cow;
use std::ops::Range;

use crate::fault::Fault;
use crate::lexer::{Lexer, address, joined, upper_case};
use crate::{number, string};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    Record,
    Typed,
    List,
    Unset,
    Derived,
    Reference,
    ValueReference,
    Constant,
    Integer,
    Real,
    BadNumber,
    String,
    Enumeration,
    Binary,
    Resource,
}

/// A value in preorder. Its offsets count from the start of the statement.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    pub tag: Tag,
    pub sound: bool,
    pub start: u32,
    pub end: u32,
    /// The nodes of this value, itself included.
    pub size: u32,
}

/// An instance as it was read: its records and its faults.
pub struct Parsed<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) base: usize,
    pub(crate) span: Range<usize>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) faults: Vec<Fault>,
    pub(crate) readable: bool,
}

impl<'a> Parsed<'a> {
    /// The records, in file order. There is none if the instance is not readable.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.roots().map(Record)
    }

    /// Whether the instance follows the grammar, malformed tokens aside.
    pub fn is_readable(&self) -> bool {
        self.readable
    }

    /// What is wrong with the instance, in file order.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// The names that the instance refers to, even if it is not readable.
    pub fn references(&self) -> Vec<u64> {
        if !self.readable {
            return crate::parser::references_in(self.bytes, self.span.clone()).collect();
        }
        let name = |parameter: Parameter<'_>| number::name(parameter.text());
        self.all(Tag::Reference).filter_map(name).collect()
    }

    pub(crate) fn roots(&self) -> Parameters<'_> {
        Parameters { bytes: self.bytes, base: self.base, nodes: &self.nodes }
    }

    pub(crate) fn all(&self, tag: Tag) -> impl Iterator<Item = Parameter<'_>> {
        let found = self.nodes.iter().enumerate().filter(move |(_, node)| node.tag == tag);
        found.map(|(index, _)| Parameter {
            bytes: self.bytes,
            base: self.base,
            nodes: &self.nodes[index..=index],
        })
    }
}

/// `KEYWORD(…)`: a simple instance, or one part of a complex one.
#[derive(Clone, Copy)]
pub struct Record<'a>(Parameter<'a>);

impl<'a> Record<'a> {
    /// The keyword, in upper case.
    pub fn keyword(&self) -> Cow<'a, str> {
        self.0.keyword()
    }

    /// Where the keyword stands.
    pub fn keyword_span(&self) -> Range<usize> {
        self.0.keyword_span()
    }

    /// Where the record stands.
    pub fn span(&self) -> Range<usize> {
        self.0.span()
    }

    /// The values between the parentheses.
    pub fn parameters(&self) -> Parameters<'a> {
        self.0.inner().children()
    }
}

/// A value with its position.
#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    bytes: &'a [u8],
    base: usize,
    /// This value's node, then those of its members.
    nodes: &'a [Node],
}

impl<'a> Parameter<'a> {
    /// Where the value stands in [`Exchange::text`](crate::Exchange::text).
    pub fn span(&self) -> Range<usize> {
        self.base + self.nodes[0].start as usize..self.base + self.nodes[0].end as usize
    }

    /// The value as it is written.
    pub fn text(&self) -> &'a [u8] {
        &self.bytes[self.span()]
    }

    /// False for a token with an error in it, whose value is a guess.
    pub fn is_sound(&self) -> bool {
        self.nodes[0].sound
    }

    /// The value, decoded.
    pub fn value(&self) -> Value<'a> {
        let text = self.text();
        let inside = || &text[1..text.len() - 1];
        match self.nodes[0].tag {
            Tag::Unset => Value::Unset,
            Tag::Derived => Value::Derived,
            Tag::Integer => {
                number::parse(text).map_or_else(|| Value::HugeInteger(number::real(text)), Value::Integer)
            }
            Tag::Real => Value::Real(number::real(text)),
            Tag::BadNumber => {
                Value::Real(number::mend(text).map_or(f64::NAN, |mended| number::real(mended.as_bytes())))
            }
            Tag::String => Value::String(string::decode(text, 0)),
            Tag::Enumeration => Value::Enumeration(upper_case(inside())),
            Tag::Binary => Value::Binary(bits(&joined(inside()))),
            Tag::Reference => Value::Reference(number::name(text).unwrap_or(0)),
            Tag::ValueReference => Value::ValueReference(number::name(text).unwrap_or(0)),
            Tag::Constant => Value::Constant(upper_case(text)),
            Tag::Resource => Value::Resource(address(text)),
            Tag::List => Value::List(self.children()),
            Tag::Typed | Tag::Record => Value::Typed(self.keyword(), self.inner()),
        }
    }

    fn keyword_span(&self) -> Range<usize> {
        Lexer::new(self.bytes, self.span().start).next().span()
    }

    fn keyword(&self) -> Cow<'a, str> {
        upper_case(&self.bytes[self.keyword_span()])
    }

    fn inner(&self) -> Parameter<'a> {
        Parameter { nodes: &self.nodes[1..], ..*self }
    }

    pub(crate) fn tag(&self) -> Tag {
        self.nodes[0].tag
    }

    /// Whether a token in it has an error that leaves even its type unknown.
    pub(crate) fn has_bad_token(&self) -> bool {
        self.nodes.iter().any(|node| !node.sound && node.tag != Tag::String)
    }

    /// The value itself or, for a list, the members of it and of the lists in it.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
        let mut rest = Parameters { bytes: self.bytes, base: self.base, nodes: self.nodes };
        std::iter::from_fn(move || {
            rest.nodes = &rest.nodes[rest.nodes.iter().position(|node| node.tag != Tag::List)?..];
            rest.next()
        })
    }

    pub(crate) fn children(&self) -> Parameters<'a> {
        Parameters { bytes: self.bytes, base: self.base, nodes: &self.nodes[1..] }
    }
}

pub(crate) fn bits(digits: &[u8]) -> Vec<bool> {
    let mut values = digits.iter().map(|&digit| char::from(digit).to_digit(16).unwrap_or(0));
    let padding = values.next().unwrap_or(0) as usize;
    values.flat_map(|value| [8, 4, 2, 1].map(|bit| value & bit != 0)).skip(padding).collect()
}

/// The members of a list, or the values of a record.
#[derive(Clone)]
pub struct Parameters<'a> {
    bytes: &'a [u8],
    base: usize,
    nodes: &'a [Node],
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    fn next(&mut self) -> Option<Parameter<'a>> {
        let (nodes, rest) = self.nodes.split_at(self.nodes.first()?.size as usize);
        self.nodes = rest;
        Some(Parameter { bytes: self.bytes, base: self.base, nodes })
    }
}

impl std::fmt::Debug for Parameter<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.value().fmt(f)
    }
}

impl std::fmt::Debug for Parameters<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// A decoded value.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `$`
    Unset,
    /// `*`
    Derived,
    /// `12`
    Integer(i64),
    /// An integer that does not fit in 64 bits, rounded.
    HugeInteger(f64),
    /// `1.5`. A malformed number is the real that was evidently meant, or else NaN.
    Real(f64),
    /// `'text'`, with its escapes decoded.
    String(Cow<'a, str>),
    /// `.ITEM.`, in upper case and without the dots.
    Enumeration(Cow<'a, str>),
    /// `"0A5"`, as bits from the left, without the padding.
    Binary(Vec<bool>),
    /// `#12`
    Reference(u64),
    /// `@12`: a value that the REFERENCE section finds in another file.
    ValueReference(u64),
    /// `#NAME` or `@NAME`, with its first character: a constant of the schema.
    Constant(Cow<'a, str>),
    /// `<uri>`, without the brackets.
    Resource(String),
    /// `(…)`
    List(Parameters<'a>),
    /// `TYPE_NAME(value)`
    Typed(Cow<'a, str>, Parameter<'a>),
}
