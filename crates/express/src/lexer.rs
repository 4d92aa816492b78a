//! The tokens of ISO 10303-11, clause 7.

use crate::ast::Span;
use crate::symbol::{Symbol, Symbols};

macro_rules! tokens {
    (marks { $($mark:ident $mark_text:literal)* } words { $($word:ident $word_text:literal)* }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Tok {
            Name,
            IntegerLiteral,
            RealLiteral,
            StringLiteral,
            BinaryLiteral,
            End,
            UnclosedRemark,
            UnclosedString,
            BadEncodedString,
            BadCharacter,
            $($mark,)*
            $($word,)*
        }

        pub(crate) const RESERVED_WORDS: &[(&str, Tok)] = &[$(($word_text, Tok::$word)),*];

        impl Tok {
            /// How a mark or a reserved word is written.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Tok::$mark => $mark_text,)*
                    $(Tok::$word => $word_text,)*
                    _ => "",
                }
            }
        }
    };
}

// The names of built-in functions and constants are left as names, for the evaluator to resolve.
tokens! {
    marks {
        Open "(" Close ")" OpenBracket "[" CloseBracket "]" OpenBrace "{" CloseBrace "}"
        Comma "," Semicolon ";" Colon ":" Dot "." Backslash "\\" Question "?" Assign ":="
        Plus "+" Minus "-" Star "*" Slash "/" Power "**" Bar "|" Join "||" Within "<*"
        Equal "=" NotEqual "<>" Less "<" LessEqual "<=" Greater ">" GreaterEqual ">="
        Same ":=:" NotSame ":<>:"
    }
    words {
        Abstract "ABSTRACT" Aggregate "AGGREGATE" Alias "ALIAS" And "AND" AndOr "ANDOR"
        Array "ARRAY" As "AS" Bag "BAG" Begin "BEGIN" Binary "BINARY" Boolean "BOOLEAN" By "BY"
        Case "CASE" Constant "CONSTANT" Derive "DERIVE" Div "DIV" Else "ELSE" EndBlock "END"
        EndAlias "END_ALIAS" EndCase "END_CASE" EndConstant "END_CONSTANT" EndEntity "END_ENTITY"
        EndFunction "END_FUNCTION" EndIf "END_IF" EndLocal "END_LOCAL"
        EndProcedure "END_PROCEDURE" EndRepeat "END_REPEAT" EndRule "END_RULE"
        EndSchema "END_SCHEMA" EndConstraint "END_SUBTYPE_CONSTRAINT" EndType "END_TYPE"
        Entity "ENTITY" Enumeration "ENUMERATION" Escape "ESCAPE" False "FALSE" Fixed "FIXED"
        For "FOR" From "FROM" Function "FUNCTION" Generic "GENERIC" GenericEntity "GENERIC_ENTITY"
        If "IF" In "IN" Integer "INTEGER" Inverse "INVERSE" Like "LIKE" List "LIST" Local "LOCAL"
        Logical "LOGICAL" Mod "MOD" Not "NOT" Number "NUMBER" Of "OF" OneOf "ONEOF"
        Optional "OPTIONAL" Or "OR" Otherwise "OTHERWISE" Procedure "PROCEDURE" Query "QUERY"
        Real "REAL" Reference "REFERENCE" Repeat "REPEAT" Return "RETURN" Rule "RULE"
        Schema "SCHEMA" Select "SELECT" SelfWord "SELF" Set "SET" Skip "SKIP" String "STRING"
        Subtype "SUBTYPE" Constraint "SUBTYPE_CONSTRAINT" Supertype "SUPERTYPE" Then "THEN" To "TO"
        True "TRUE" Type "TYPE" Unique "UNIQUE" Unknown "UNKNOWN" Until "UNTIL" Use "USE" Var "VAR"
        Where "WHERE" While "WHILE" Xor "XOR"
    }
}

/// Keywords that the 2004 edition added, and that older schemas may use as names.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Contextual {
    BasedOn,
    Extensible,
    Renamed,
    TotalOver,
    With,
}

/// In the order of [`Contextual`].
pub(crate) const CONTEXTUAL_WORDS: &[&str] = &["BASED_ON", "EXTENSIBLE", "RENAMED", "TOTAL_OVER", "WITH"];

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub kind: Tok,
    /// Meaningful for names and reserved words.
    pub symbol: Symbol,
    pub span: Span,
}

impl Token {
    pub fn is(&self, word: Contextual) -> bool {
        self.kind == Tok::Name && self.symbol.index() == RESERVED_WORDS.len() + word as usize
    }
}

const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || byte as u8 == b'_';
        byte += 1;
    }
    table
};

/// Where a lexer gets the symbols of names.
pub(crate) enum Names<'a> {
    Growing(&'a mut Symbols),
    /// Of a text that has been read before.
    Complete(&'a Symbols),
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    names: Names<'a>,
    /// The content of each remark that starts with a tag (7.1.6.3), from the tag's quote on.
    pub tagged_remarks: Vec<Span>,
}

impl<'a> Lexer<'a> {
    /// Reads `text` from `start` to its end.
    pub fn new(text: &'a str, start: usize, names: Names<'a>) -> Self {
        Self { text, at: start, names, tagged_remarks: Vec::new() }
    }

    /// The token that `next` will return.
    pub fn peek(&mut self) -> Token {
        let (at, remarks) = (self.at, self.tagged_remarks.len());
        let token = self.next();
        self.at = at;
        self.tagged_remarks.truncate(remarks);
        token
    }

    pub fn next(&mut self) -> Token {
        let bytes = self.text.as_bytes();
        loop {
            let start = self.skip(self.at, |byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            let mut symbol = Symbol(0);
            let (kind, length) = match bytes[start..] {
                [] => (Tok::End, 0),
                [b'a'..=b'z' | b'A'..=b'Z', ..] => {
                    let end = self.skip(start + 1, |byte| IN_NAME[usize::from(byte)]);
                    let name = &self.text[start..end];
                    symbol = match &mut self.names {
                        Names::Growing(symbols) => symbols.intern(name),
                        Names::Complete(symbols) => symbols.find_word(name).expect("it was read before"),
                    };
                    let reserved = RESERVED_WORDS.get(symbol.index());
                    (reserved.map_or(Tok::Name, |&(_, kind)| kind), end - start)
                }
                [b'(', b'*', ..] => match self.embedded_remark(start) {
                    Some(end) => {
                        self.at = end;
                        continue;
                    }
                    None => (Tok::UnclosedRemark, bytes.len() - start),
                },
                [b'-', b'-', ..] => {
                    self.at = self.tail_remark(start);
                    continue;
                }
                // A no-break space from a web page, the byte order mark of a file that was joined
                // on, and the end-of-file mark of DOS.
                [0xC2, 0xA0, ..] | [0xEF, 0xBB, 0xBF, ..] | [0x1A, ..] => {
                    self.at = self.text.ceil_char_boundary(start + 1);
                    continue;
                }
                [b'0'..=b'9', ..] => self.number(start),
                [b'\'', ..] => simple_string(&bytes[start..]),
                [b'"', ..] => encoded_string(&bytes[start..]),
                [b'%', b'0' | b'1', ..] => {
                    let end = self.skip(start + 1, |byte| matches!(byte, b'0' | b'1'));
                    (Tok::BinaryLiteral, end - start)
                }
                [b':', b'=', b':', ..] => (Tok::Same, 3),
                [b':', b'<', b'>', b':', ..] => (Tok::NotSame, 4),
                [b':', b'=', ..] => (Tok::Assign, 2),
                [b':', ..] => (Tok::Colon, 1),
                [b'<', b'*', ..] => (Tok::Within, 2),
                [b'<', b'=', ..] => (Tok::LessEqual, 2),
                [b'<', b'>', ..] => (Tok::NotEqual, 2),
                [b'<', ..] => (Tok::Less, 1),
                [b'>', b'=', ..] => (Tok::GreaterEqual, 2),
                [b'>', ..] => (Tok::Greater, 1),
                [b'*', b'*', ..] => (Tok::Power, 2),
                [b'*', ..] => (Tok::Star, 1),
                [b'|', b'|', ..] => (Tok::Join, 2),
                [b'|', ..] => (Tok::Bar, 1),
                [b'(', ..] => (Tok::Open, 1),
                [b')', ..] => (Tok::Close, 1),
                [b'[', ..] => (Tok::OpenBracket, 1),
                [b']', ..] => (Tok::CloseBracket, 1),
                [b'{', ..] => (Tok::OpenBrace, 1),
                [b'}', ..] => (Tok::CloseBrace, 1),
                [b',', ..] => (Tok::Comma, 1),
                [b';', ..] => (Tok::Semicolon, 1),
                [b'.', ..] => (Tok::Dot, 1),
                [b'\\', ..] => (Tok::Backslash, 1),
                [b'?', ..] => (Tok::Question, 1),
                [b'+', ..] => (Tok::Plus, 1),
                [b'-', ..] => (Tok::Minus, 1),
                [b'/', ..] => (Tok::Slash, 1),
                [b'=', ..] => (Tok::Equal, 1),
                _ => (Tok::BadCharacter, self.text.ceil_char_boundary(start + 1) - start),
            };
            self.at = start + length;
            return Token { kind, symbol, span: Span::new(start, self.at) };
        }
    }

    #[inline]
    fn skip(&self, mut at: usize, wanted: impl Fn(u8) -> bool) -> usize {
        while self.text.as_bytes().get(at).is_some_and(|&byte| wanted(byte)) {
            at += 1;
        }
        at
    }

    fn number(&self, start: usize) -> (Tok, usize) {
        let bytes = self.text.as_bytes();
        let digits = |at| self.skip(at, |byte| byte.is_ascii_digit());
        let end = digits(start);
        if bytes.get(end) != Some(&b'.') {
            return (Tok::IntegerLiteral, end - start);
        }
        let end = digits(end + 1);
        let end = match bytes[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
            _ => end,
        };
        (Tok::RealLiteral, end - start)
    }

    /// The end of the line on which a remark opens at `start`.
    fn tail_remark(&mut self, start: usize) -> usize {
        let rest = &self.text.as_bytes()[start..];
        let end = start + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.remark(start + 2, end);
        end
    }

    /// The end of the remark that opens at `start`. Embedded remarks nest.
    fn embedded_remark(&mut self, start: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let (mut at, mut open) = (start + 2, 1_usize);
        while open > 0 {
            let star = at + memchr::memchr(b'*', &bytes[at..])?;
            if star > at && bytes[star - 1] == b'(' {
                open += 1;
                at = star + 1;
            } else if bytes.get(star + 1) == Some(&b')') {
                open -= 1;
                at = star + 2;
            } else {
                at = star + 1;
            }
        }
        self.remark(start + 2, at - 2);
        Some(at)
    }

    fn remark(&mut self, start: usize, end: usize) {
        if self.text[start..end].starts_with('"') {
            self.tagged_remarks.push(Span::new(start, end));
        }
    }
}

fn simple_string(bytes: &[u8]) -> (Tok, usize) {
    let mut at = 1;
    while let Some(distance) = memchr::memchr(b'\'', &bytes[at..]) {
        at += distance + 1;
        if bytes.get(at) != Some(&b'\'') {
            return (Tok::StringLiteral, at);
        }
        at += 1;
    }
    (Tok::UnclosedString, bytes.len())
}

fn encoded_string(bytes: &[u8]) -> (Tok, usize) {
    let digits = bytes[1..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    if bytes.get(digits + 1) == Some(&b'"') && digits % 8 == 0 {
        (Tok::StringLiteral, digits + 2)
    } else {
        (Tok::BadEncodedString, digits + 1)
    }
}
