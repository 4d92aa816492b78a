//! Values as a cause keeps them.

use stepcheck_express::ast::Symbol;
use stepcheck_p21::quick::quote;

use crate::eval::{Evaluator, Value};
use crate::ir::Logical;

/// Of an aggregate, so many members are kept.
const MEMBERS_SEEN: usize = 4;

/// The start of a value, copied to be shown.
#[derive(Debug)]
pub enum Seen {
    Unset,
    /// A faulty member.
    Unknown,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    Item(Symbol),
    Text(String),
    /// The number of its bits.
    Binary(usize),
    Instance(u32),
    /// A value that the rule constructed: its entity, and its values unless it lies inside another.
    Built(String, Vec<Seen>),
    /// Its size, and its first members unless it lies deep inside others.
    Aggregate(usize, Vec<Seen>),
}

impl Seen {
    pub(crate) fn new<'w>(evaluator: &Evaluator<'w>, value: &Value<'w>) -> Seen {
        Seen::within(evaluator, value, 0)
    }

    fn within<'w>(evaluator: &Evaluator<'w>, value: &Value<'w>, depth: usize) -> Seen {
        match value {
            Value::Logical(value, _) => Seen::Logical(*value),
            Value::Integer(value, _) => Seen::Integer(*value),
            Value::Real(value, _) => Seen::Real(*value),
            Value::Item(item, _) => Seen::Item(*item),
            Value::Str(..) | Value::Text(..) => Seen::Text(quote(value.as_bytes().unwrap_or_default())),
            Value::Binary(bits, _) => Seen::Binary(bits.len()),
            Value::Instance(row) => Seen::Instance(*row),
            Value::Built(built) => {
                let values =
                    built.slots.iter().filter(|_| depth == 0).map(|value| Seen::within(evaluator, value, 1));
                Seen::Built(built.plan.layout.name.clone(), values.collect())
            }
            _ => value.size().map_or(Seen::Unset, |size| {
                let member = |place: usize| {
                    evaluator
                        .member(value, place)
                        .map_or(Seen::Unknown, |member| Seen::within(evaluator, &member, depth + 1))
                };
                let kept = if depth > 1 { 0 } else { size.min(MEMBERS_SEEN) };
                Seen::Aggregate(size, (0..kept).map(member).collect())
            }),
        }
    }
}
