//! Finds the repeated members of a set.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use stepcheck_express::AggregateKind;
use stepcheck_p21::{Parameter, Value};

use crate::form::{Form, Sort};
use crate::typing::Typing;

/// A value without the accidents of how it is written.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Canonical {
    Reference(u64),
    Integer(i64),
    Real(u64),
    Text(u8, String),
    Binary(Vec<bool>),
    List(Vec<Canonical>),
    Typed(String, Box<Canonical>),
}

impl Canonical {
    fn new(typing: &Typing<'_>, parameter: Parameter<'_>, form: &Form) -> Canonical {
        match parameter.value() {
            Value::Reference(name) => Canonical::Reference(name),
            Value::Integer(number) => Canonical::Integer(number),
            Value::Real(number) if number as i64 as f64 == number => Canonical::Integer(number as i64),
            Value::Real(number) => Canonical::Real(number.to_bits()),
            Value::String(text) | Value::Enumeration(text) => {
                Canonical::Text(parameter.text()[0], text.into_owned())
            }
            Value::Binary(bits) => Canonical::Binary(bits),
            Value::List(members) if let Sort::Aggregate(form) = &form.sort => {
                let mut members: Vec<_> =
                    members.map(|member| Canonical::new(typing, member, &form.element)).collect();
                // (1,2) and (2,1) are one set.
                if matches!(form.kind, AggregateKind::Set | AggregateKind::Bag) {
                    members.sort_unstable();
                }
                Canonical::List(members)
            }
            Value::Typed(keyword, inner) if let Some(ty) = typing.schema.find_type(&keyword) => {
                let inner = Canonical::new(typing, inner, typing.tables.form(typing.schema, ty));
                Canonical::Typed(keyword.into_owned(), Box::new(inner))
            }
            _ => Canonical::Text(0, String::from_utf8_lossy(parameter.text()).into_owned()),
        }
    }
}

/// The members so far, with their offsets.
#[derive(Default)]
pub(super) struct Seen(HashMap<Canonical, usize>);

impl Seen {
    /// Adds a member. Returns the offset of an equal one that came before.
    pub fn earlier(&mut self, typing: &Typing<'_>, member: Parameter<'_>, form: &Form) -> Option<usize> {
        match self.0.entry(Canonical::new(typing, member, form)) {
            Entry::Occupied(first) => Some(*first.get()),
            Entry::Vacant(entry) => {
                entry.insert(member.span().start);
                None
            }
        }
    }
}
