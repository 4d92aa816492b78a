//! The values that a rule saw, as the file would have them.

use stepcheck_express::words::{a, listed};
use stepcheck_model::internal::Typing;
use stepcheck_rules::{Logical, Seen};

pub(super) fn truth(value: Logical) -> &'static str {
    match value {
        Logical::False => "FALSE",
        Logical::Unknown => "UNKNOWN",
        Logical::True => "TRUE",
    }
}

pub(super) fn describe(typing: &Typing<'_>, value: &Seen) -> String {
    match value {
        Seen::Instance(row) => {
            format!("#{} ({})", typing.exchange.at(*row as usize).name(), typing.entity_name(*row as usize))
        }
        Seen::Built(entity, values) => format!("{entity}({})", joined(typing, values)),
        _ => briefly(typing, value),
    }
}

/// For a value inside another.
pub(super) fn briefly(typing: &Typing<'_>, value: &Seen) -> String {
    match value {
        Seen::Unset => "unset".to_owned(),
        Seen::Unknown => "?".to_owned(),
        Seen::Logical(value) => truth(*value).to_owned(),
        Seen::Integer(value) => value.to_string(),
        Seen::Real(value) => format!("{value:?}"),
        Seen::Item(item) => format!(".{}.", typing.schema.ast().symbols.text(*item)),
        Seen::Text(text) => format!("'{text}'"),
        Seen::Binary(bits) => format!("a binary of {bits} bits"),
        Seen::Instance(row) => match typing.entity_name(*row as usize).split_once('+') {
            Some((first, _)) => format!("#{} ({first}+…)", typing.exchange.at(*row as usize).name()),
            None => describe(typing, value),
        },
        Seen::Built(entity, _) => a(entity),
        Seen::Aggregate(0, _) => "empty".to_owned(),
        Seen::Aggregate(size, first) => match size - first.len() {
            0 => format!("({})", joined(typing, first)),
            _ if first.is_empty() => "(…)".to_owned(),
            more => format!("({} and {more} more)", joined(typing, first)),
        },
    }
}

/// The members of an aggregate as a phrase: `#1 (point) and #2 (line)`.
pub(super) fn members(typing: &Typing<'_>, aggregate: &Seen) -> String {
    let Seen::Aggregate(size, first) = aggregate else { return briefly(typing, aggregate) };
    let more = (*size > first.len()).then(|| format!("{} more", size - first.len()));
    listed(first.iter().map(|member| briefly(typing, member)).chain(more), usize::MAX, "and")
}

fn joined(typing: &Typing<'_>, values: &[Seen]) -> String {
    values.iter().map(|value| briefly(typing, value)).collect::<Vec<_>>().join(", ")
}
