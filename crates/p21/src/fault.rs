//! What is wrong with the text of a file.

use std::borrow::Cow;
use std::ops::Range;

use crate::edits::Edit;

/// The kind of a [`Fault`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// The text breaks the grammar.
    Syntax,
    /// A number is not written as the standard requires.
    MalformedNumber,
    /// A backslash in a string starts no valid escape.
    BadEscape,
    /// The header lacks a record, or one has the wrong attributes.
    Header,
    /// A name is defined a second time.
    DuplicateId,
    /// A reference names nothing.
    DanglingReference,
    /// A byte order mark, UTF-16, a raw character where an escape is due, or a control octet between tokens.
    Encoding,
    /// A keyword or an enumeration item is not in upper case.
    LetterCase,
    /// A header value, or an ANCHOR or REFERENCE section, is not well formed.
    HeaderValue,
    /// The records of a complex instance are out of order.
    RecordOrder,
    /// A keyword starts with `!`.
    UserDefined,
    /// The file is past one of the [limits](crate::limits).
    LimitExceeded,
    /// The file is no exchange file at all.
    NotStep,
}

impl FaultKind {
    /// Whether most readers take the text as it was meant.
    pub fn is_warning(self) -> bool {
        use FaultKind::*;
        matches!(self, Encoding | LetterCase | HeaderValue | RecordOrder | UserDefined)
    }
}

/// One thing that is wrong with the text of a file.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Fault {
    /// The kind of fault.
    pub kind: FaultKind,
    /// The bytes of [`Exchange::text`](crate::Exchange::text) that are at fault, if any are.
    pub span: Option<Range<usize>>,
    /// The name of the instance that it lies in.
    pub instance: Option<u64>,
    /// What is wrong.
    pub message: Cow<'static, str>,
    /// What to write instead.
    pub help: Option<Cow<'static, str>>,
    /// Spans of the text in file order, each with what replaces it, if the fault has only one reading.
    /// Those of two faults may overlap: apply one fault's, and read the file again.
    pub edits: Vec<(Range<usize>, String)>,
}

impl Fault {
    pub(crate) fn new(kind: FaultKind, span: Range<usize>, message: impl Into<Cow<'static, str>>) -> Fault {
        Fault { span: Some(span), ..Fault::of_file(kind, message) }
    }

    pub(crate) fn of_file(kind: FaultKind, message: impl Into<Cow<'static, str>>) -> Fault {
        Fault { kind, span: None, instance: None, message: message.into(), help: None, edits: Vec::new() }
    }

    pub(crate) fn syntax(span: Range<usize>, message: impl Into<Cow<'static, str>>) -> Fault {
        Fault::new(FaultKind::Syntax, span, message)
    }

    pub(crate) fn limit(span: Range<usize>, what: &str, limit: usize, unit: &str) -> Fault {
        Fault::new(FaultKind::LimitExceeded, span, format!("{what} past the limit of {limit} {unit}"))
    }

    pub(crate) fn help(mut self, help: impl Into<Cow<'static, str>>) -> Fault {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn edits(mut self, edits: impl IntoIterator<Item = Edit>) -> Fault {
        self.edits.extend(edits);
        self
    }

    pub(crate) fn start(&self) -> usize {
        self.span.as_ref().map_or(0, |span| span.start)
    }
}

/// The start of a piece of a file, short enough for a message.
pub fn quote(bytes: &[u8]) -> String {
    const SHOWN: usize = 64;
    let head = crate::lexer::joined(&bytes[..bytes.len().min(4 * SHOWN)]);
    let text = String::from_utf8_lossy(&head);
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into_owned(),
    }
}
