//! Finds the repeated members of a set.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use stepcheck_p21::{Parameter, Value};

/// A value without the accidents of how it is written.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Reference(u64),
    Integer(i64),
    Real(u64),
    Text(u8, String),
    Binary(Vec<bool>),
    List(Vec<Key>),
    Typed(String, Box<Key>),
}

impl Key {
    fn new(parameter: Parameter<'_>) -> Key {
        match parameter.value() {
            Value::Reference(name) => Key::Reference(name),
            Value::Integer(number) => Key::Integer(number),
            Value::Real(number) if number as i64 as f64 == number => Key::Integer(number as i64),
            Value::Real(number) => Key::Real(number.to_bits()),
            Value::String(text) | Value::Enumeration(text) => {
                Key::Text(parameter.text()[0], text.into_owned())
            }
            Value::Binary(bits) => Key::Binary(bits),
            Value::List(members) => Key::List(members.map(Key::new).collect()),
            Value::Typed(keyword, inner) => Key::Typed(keyword.into_owned(), Box::new(Key::new(inner))),
            _ => Key::Text(0, String::from_utf8_lossy(parameter.text()).into_owned()),
        }
    }
}

/// The members so far, with their offsets.
#[derive(Default)]
pub(super) struct Seen(HashMap<Key, usize>);

impl Seen {
    /// Adds a member. Returns the offset of an equal one that came before.
    pub fn earlier(&mut self, member: Parameter<'_>) -> Option<usize> {
        match self.0.entry(Key::new(member)) {
            Entry::Occupied(first) => Some(*first.get()),
            Entry::Vacant(entry) => {
                entry.insert(member.span().start);
                None
            }
        }
    }
}
