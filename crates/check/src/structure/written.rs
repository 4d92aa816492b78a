//! How a value is written, whatever was due.

use stepcheck_model::internal::{Form, Sort};
use stepcheck_p21::quick::quote;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    String,
    Binary,
    Reference,
    List,
    Item,
    Real,
    Integer,
    Typed,
}

impl Token {
    pub fn of(text: &[u8]) -> Token {
        match text {
            [b'\'', ..] => Token::String,
            [b'"', ..] => Token::Binary,
            [b'#', ..] => Token::Reference,
            [b'(', ..] => Token::List,
            [b'.', b'0'..=b'9', ..] => Token::Real,
            [b'.', ..] => Token::Item,
            [b'0'..=b'9' | b'+' | b'-', ..]
                if !text[1..].iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()) =>
            {
                Token::Real
            }
            [b'0'..=b'9' | b'+' | b'-', ..] => Token::Integer,
            _ => Token::Typed,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Token::String => "a string",
            Token::Binary => "a binary",
            Token::Reference => "a reference",
            Token::List => "a list",
            Token::Item => "an enumeration item",
            Token::Real => "a real",
            Token::Integer => "an integer",
            Token::Typed => "a value with a type's name around it",
        }
    }
}

pub(super) struct Written {
    pub token: Token,
    /// The start of its text, short enough for a message.
    pub text: String,
}

impl Written {
    pub fn new(text: &[u8]) -> Written {
        Written { token: Token::of(text), text: quote(text) }
    }

    /// The keyword and the value of `KEYWORD(value)`.
    pub fn typed(&self) -> Option<(&str, &str)> {
        let (keyword, value) = self.text.split_once('(').filter(|_| self.token == Token::Typed)?;
        Some((keyword.trim(), value.strip_suffix(')').unwrap_or(value).trim()))
    }

    /// Whether it is written like a value of `form`.
    pub fn resembles(&self, form: &Form) -> bool {
        matches!(
            (self.token, &form.sort),
            (Token::String, Sort::String(_))
                | (Token::Binary, Sort::Binary(_))
                | (Token::List, Sort::Aggregate(_))
                | (Token::Reference, Sort::Entity(_) | Sort::Select { .. })
                | (Token::Item, Sort::Enumeration(_) | Sort::Boolean | Sort::Logical)
                | (Token::Real, Sort::Real | Sort::Number)
                | (Token::Integer, Sort::Integer | Sort::Number | Sort::Whole)
        )
    }
}
