//! A recursive-descent parser for the grammar of ISO 10303-11:2004, annex A.

mod algorithm;
mod entity;
mod expression;
mod rule_file;
mod schema;
mod statement;
mod types;

use crate::ast::{Ast, Declarations, Expr, Name, Span, Symbols};
use crate::deferred::Part;
use crate::error::{Error, ErrorKind, Fallible, Fault, fault};
use crate::lexer::{Contextual, Lexer, Names, Tok, Token};
use crate::limits::MAX_NESTING;
use crate::source::Text;

/// The published long forms have about one expression in this many bytes.
const BYTES_PER_EXPRESSION: usize = 16;

pub(crate) fn parse(text: Text) -> Result<Ast, Error> {
    parse_with_rule_files(text, usize::MAX)
}

/// The files from the number `first_rule_file` on hold a user's own rules.
pub(crate) fn parse_with_rule_files(text: Text, first_rule_file: usize) -> Result<Ast, Error> {
    let mut symbols = Symbols::new(text.all().len());
    let mut arena = Arena::new(0, text.all().len() / BYTES_PER_EXPRESSION);
    let (mut schemas, mut rule_files) = (Vec::new(), Vec::new());
    for (file, (_, span)) in text.files.iter().enumerate() {
        let source = &text.all()[..span.end as usize];
        let mut parser = Parser::new(source, span.start, Names::Growing(&mut symbols), &mut arena);
        let outcome = match file < first_rule_file {
            true => parser.file(&mut schemas),
            false => parser.rule_file().map(|rules| rule_files.push(rules)),
        };
        outcome.map_err(|fault| Error {
            kind: fault.kind,
            position: Some(text.position_in(file, fault.offset)),
            message: fault.message,
        })?;
    }
    let Arena { expressions, parts, .. } = arena;
    Ok(Ast {
        symbols,
        text,
        expressions,
        parts,
        schemas,
        rule_files,
        last_part: Default::default(),
        replaced_strings: Default::default(),
    })
}

pub(crate) fn parse_part(ast: &Ast, part: &Part) -> Fallible<(Vec<Expr>, Declarations)> {
    let (mut arena, mut declarations) = (Arena::new(part.first_expression, 32), Declarations::default());
    Parser::new(ast.text.all(), part.start, Names::Complete(&ast.symbols), &mut arena)
        .part(&mut declarations)?;
    Ok((arena.expressions, declarations))
}

struct Arena {
    /// The id of the first expression.
    first: u32,
    expressions: Vec<Expr>,
    heights: Vec<u16>,
    parts: Vec<Part>,
}

impl Arena {
    fn new(first: u32, expected: usize) -> Arena {
        let (expressions, heights) = (Vec::with_capacity(expected), Vec::with_capacity(expected));
        Arena { first, expressions, heights, parts: Vec::new() }
    }

    fn next_id(&self) -> u32 {
        self.first + self.expressions.len() as u32
    }
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    previous_end: u32,
    nesting: usize,
    arena: &'a mut Arena,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, start: u32, names: Names<'a>, arena: &'a mut Arena) -> Parser<'a> {
        let mut lexer = Lexer::new(text, start as usize, names);
        Parser { text, token: lexer.next(), lexer, previous_end: 0, nesting: 0, arena }
    }

    fn advance(&mut self) -> Token {
        self.previous_end = self.token.span.end;
        std::mem::replace(&mut self.token, self.lexer.next())
    }

    fn at(&self, kind: Tok) -> bool {
        self.token.kind == kind
    }

    fn eat(&mut self, kind: Tok) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn eat_word(&mut self, word: Contextual) -> bool {
        self.token.is(word) && self.eat(Tok::Name)
    }

    fn expect(&mut self, kind: Tok) -> Fallible<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.missing(kind)) }
    }

    /// A closing keyword and its semicolon.
    fn close(&mut self, kind: Tok) -> Fallible<()> {
        self.expect(kind)?;
        self.expect(Tok::Semicolon)
    }

    fn name(&mut self) -> Fallible<Name> {
        if !self.at(Tok::Name) {
            return Err(self.unexpected("a name"));
        }
        let Token { symbol, span, .. } = self.advance();
        Ok(Name { symbol, span })
    }

    /// The `label :` before a rule.
    fn label(&mut self) -> Fallible<Option<Name>> {
        if !self.at(Tok::Name) || self.lexer.peek().kind != Tok::Colon {
            return Ok(None);
        }
        let label = self.name()?;
        self.advance();
        Ok(Some(label))
    }

    /// `item`, if `keyword` comes next.
    fn after<T>(&mut self, keyword: Tok, item: fn(&mut Self) -> Fallible<T>) -> Fallible<Option<T>> {
        if self.eat(keyword) { item(self).map(Some) } else { Ok(None) }
    }

    fn separated<T>(&mut self, by: Tok, item: fn(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(item, item)`
    fn list<T>(&mut self, item: fn(&mut Self) -> Fallible<T>) -> Fallible<Vec<T>> {
        self.expect(Tok::Open)?;
        let items = self.separated(Tok::Comma, item)?;
        if !self.eat(Tok::Close) {
            return Err(self.unexpected("`,` or `)`"));
        }
        Ok(items)
    }

    /// Every cycle in the grammar passes through here, which bounds the stack.
    fn nested<T>(&mut self, inner: fn(&mut Self) -> Fallible<T>) -> Fallible<T> {
        if self.nesting == MAX_NESTING {
            let message = format!("nested more than {MAX_NESTING} levels deep");
            return Err(fault(ErrorKind::Limit, self.start(), message));
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }

    fn start(&self) -> u32 {
        self.token.span.start
    }

    fn span_from(&self, start: u32) -> Span {
        Span { start, end: self.previous_end }
    }

    #[cold]
    fn missing(&self, kind: Tok) -> Box<Fault> {
        self.unexpected(&format!("`{}`", kind.spelling()))
    }

    #[cold]
    fn unexpected(&self, wanted: &str) -> Box<Fault> {
        const SHOWN_CHARACTERS: usize = 60;
        let found: String = self.text[self.token.span.range()]
            .chars()
            .take(SHOWN_CHARACTERS)
            .map(|character| if character.is_control() { '\u{FFFD}' } else { character })
            .collect();
        let message = match self.token.kind {
            Tok::UnclosedRemark => "this remark is never closed with `*)`".to_owned(),
            Tok::UnclosedString => "this string is never closed".to_owned(),
            Tok::BadEncodedString => "a string in double quotes holds groups of eight hexadecimal \
                                      digits; text goes in single quotes"
                .to_owned(),
            Tok::End => format!("expected {wanted}, but the file ends"),
            kind if kind.spelling().starts_with(char::is_alphabetic) => {
                format!("expected {wanted}, found the reserved word `{found}`")
            }
            _ => format!("expected {wanted}, found `{found}`"),
        };
        fault(ErrorKind::Syntax, self.start(), message)
    }
}
