//! Schema files as people save them, and positions in them.

use std::fmt;
use std::ops::Range;

use elsa::sync::FrozenMap;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::ast::Span;
use crate::error::{Error, ErrorKind, Fault, Position};
use crate::lexer::{Lexer, Names, Tok};
use crate::limits::MAX_TEXT_BYTES;
use crate::symbol::Symbols;

/// One file of EXPRESS text, which may hold several schemas.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Takes the bytes of a file, in UTF-8, UTF-16 or a code page. `name` appears in errors.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), text: decode(bytes.into()) }
    }

    /// The decoded text, without a byte order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text, for errata to be applied in place.
    #[doc(hidden)]
    pub fn text_mut(&mut self) -> &mut String {
        &mut self.text
    }

    /// How the text begins. It may be just the start of a file, so that a folder can be searched
    /// without reading all that is in it.
    pub fn opening(&self) -> Opening<'_> {
        let text = &self.text[..self.text.floor_char_boundary(MAX_TEXT_BYTES)];
        let mut symbols = Symbols::new(0);
        let mut lexer = Lexer::new(text, 0, Names::Growing(&mut symbols));
        let mut token = lexer.next();
        // The language version identifier.
        if token.kind == Tok::OpenBrace {
            token = lexer.next();
            while matches!(token.kind, Tok::Name | Tok::IntegerLiteral | Tok::Open | Tok::Close) {
                token = lexer.next();
            }
            if token.kind == Tok::CloseBrace {
                token = lexer.next();
            }
        }
        let is_schema = token.kind == Tok::Schema;
        if is_schema {
            token = lexer.next();
        }
        // A token that touches the end may have been cut.
        if token.span.range().end == text.len() {
            Opening::Undecided
        } else if is_schema && token.kind == Tok::Name {
            Opening::Schema(&text[token.span.range()])
        } else {
            Opening::NotExpress
        }
    }
}

/// How a text begins, remarks aside.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Opening<'a> {
    /// With the schema of this name.
    Schema(&'a str),
    /// With something else.
    NotExpress,
    /// The text ends too soon to tell.
    Undecided,
}

/// Outside remarks and strings EXPRESS is ASCII, so any code page can be read as Windows-1252.
fn decode(bytes: Vec<u8>) -> String {
    let encoding = match (Encoding::for_bom(&bytes), bytes.as_slice()) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=127, 0, 1..=127, 0, ..]) => UTF_16LE,
        (None, [0, 1..=127, 0, 1..=127, ..]) => UTF_16BE,
        _ => {
            return String::from_utf8(bytes)
                .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
        }
    };
    encoding.decode(&bytes).0.into_owned()
}

/// Keeps the text of a [stored](crate::Schema::from_stored) schema, of which most runs need little. No API.
#[allow(missing_docs)]
pub trait TextStore: Send + Sync {
    /// As that of a [`Source`].
    fn name(&self) -> String;
    fn text(&self, range: Range<usize>) -> String;
}

impl TextStore for Source {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn text(&self, range: Range<usize>) -> String {
        self.text[range].to_owned()
    }
}

/// The text of all sources, end to end, so that a span needs no file number.
pub(crate) struct Text {
    content: Content,
    pub files: Vec<(String, Span)>,
}

enum Content {
    Whole(String),
    /// With the parts that have been fetched.
    Stored(Box<dyn TextStore>, FrozenMap<Span, String>),
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.fmt(f)
    }
}

impl Text {
    pub fn join(sources: impl IntoIterator<Item = Source>) -> Result<Self, Error> {
        let (mut all, mut files) = (String::new(), Vec::new());
        for source in sources {
            let start = all.len();
            if start + source.text.len() > MAX_TEXT_BYTES {
                let limit = MAX_TEXT_BYTES >> 20;
                let message = format!("{}: more than {limit} MiB of EXPRESS text", source.name);
                return Err(Error::unplaced(ErrorKind::Limit, message));
            }
            if start == 0 {
                all = source.text;
            } else {
                all.push_str(&source.text);
            }
            files.push((source.name, Span::new(start, all.len())));
        }
        Ok(Text { content: Content::Whole(all), files })
    }

    pub fn stored(store: Box<dyn TextStore>, span: Span) -> Text {
        Text { files: vec![(store.name(), span)], content: Content::Stored(store, FrozenMap::new()) }
    }

    pub fn span(&self) -> Span {
        Span { start: 0, end: self.files.last().map_or(0, |(_, span)| span.end) }
    }

    pub fn all(&self) -> &str {
        self.part(self.span())
    }

    #[inline]
    pub fn part(&self, span: Span) -> &str {
        match &self.content {
            Content::Whole(all) => &all[span.range()],
            Content::Stored(store, parts) => {
                parts.get(&span).unwrap_or_else(|| parts.insert(span, store.text(span.range())))
            }
        }
    }

    pub fn position(&self, offset: u32) -> Position {
        let file = self.files.partition_point(|(_, span)| span.start <= offset);
        self.position_in(file.saturating_sub(1), offset)
    }

    pub fn position_in(&self, file: usize, offset: u32) -> Position {
        let (name, span) = &self.files[file];
        let before = &self.all()[span.start as usize..self.all().floor_char_boundary(offset as usize)];
        let line_start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let breaks = memchr::memchr2_iter(b'\n', b'\r', before.as_bytes())
            .filter(|&at| !before[at..].starts_with("\r\n"))
            .count();
        Position { file: name.clone(), line: breaks + 1, column: before[line_start..].chars().count() + 1 }
    }

    pub fn error(&self, fault: Fault) -> Error {
        let position = Some(self.position(fault.offset));
        Error { kind: fault.kind, message: fault.message, position }
    }
}
