//! The findings on an instance's keywords and on the number of its values.

use std::collections::BTreeMap;
use std::ops::Range;

use stepcheck_express::words::{counted, listed};
use stepcheck_express::{CombinationError, EntityId};
use stepcheck_model::internal::{SlotPlan, Typing, Untyped};
use stepcheck_p21::quick::quote;

use crate::wording::Wording;
use crate::{Advice, Code};

/// Where the keyword of an instance's record stands.
fn keyword_span(typing: &Typing<'_>, row: usize, record: usize) -> Range<usize> {
    let instance = typing.exchange.at(row);
    instance
        .parse()
        .records()
        .nth(record)
        .map_or_else(|| instance.name_span(), |record| record.keyword_span())
}

/// The code for a readable instance that has no plan, unless it needs no finding of its own.
pub(super) fn untyped_code(typing: &Typing<'_>, row: usize) -> Option<Code> {
    match typing.why_untyped(row)? {
        Untyped::Unknown(_) if !typing.approximate => Some(Code::UnknownEntity),
        Untyped::Combination(CombinationError::Abstract(_)) => Some(Code::AbstractEntity),
        Untyped::Repeated(_) | Untyped::Combination(_) => Some(Code::InvalidComplex),
        _ => None,
    }
}

pub(super) fn untyped(typing: &Typing<'_>, row: usize) -> Wording {
    let (schema, keywords) = (typing.schema, &typing.exchange.at(row).keywords().names);
    let (record, wording) = match typing.why_untyped(row) {
        Some(Untyped::Unknown(places)) => {
            (places[0], unknown(typing, places.iter().map(|&at| &*keywords[at]).collect()))
        }
        Some(&Untyped::Repeated(place)) => {
            let message = format!("this instance has two records {}", keywords[place]);
            (place, Wording::new(message).help("remove one".to_owned()))
        }
        Some(Untyped::Combination(error)) => {
            let (culprit, help) = match *error {
                CombinationError::MissingSupertype { entity, supertype } => {
                    let record = schema[supertype].name.to_ascii_uppercase();
                    (Some(entity), Some(format!("add a record {record}(…), with its own attributes only")))
                }
                CombinationError::Abstract(entity) | CombinationError::Exclusive { second: entity, .. } => {
                    (Some(entity), None)
                }
                _ => (None, None),
            };
            let place = keywords.iter().position(|name| schema.find_entity(name) == culprit);
            (place.unwrap_or(0), Wording::new(error.describe(schema)).help(help))
        }
        _ => (0, Wording::default()),
    };
    wording.at(keyword_span(typing, row, record))
}

fn unknown(typing: &Typing<'_>, keywords: Vec<&str>) -> Wording {
    let (schema, first) = (typing.schema, keywords[0]);
    let names = listed(keywords.iter().map(|name| quote(name.as_bytes())), 4, "or");
    let wording = Wording::new(format!("{} has no entity {names}", schema.name()));
    if schema.find_type(first).is_some() {
        return wording.help(format!("{first} is a type: its name goes around a value, not before a record"));
    }
    wording
        .advice(typing.nearest_entity(first).map(|name| Advice::Spelling { name: name.to_ascii_uppercase() }))
}

pub(super) fn draft(typing: &Typing<'_>, row: usize, entity: EntityId) -> Wording {
    let entity = &typing.schema[entity];
    let module = &typing.schema[entity.module].name;
    Wording::new(format!("only a working draft has the entity {}", entity.name))
        .at(keyword_span(typing, row, 0))
        .note(format!("it is declared in {module}; a partner with the published edition will refuse it"))
}

pub(super) fn attribute_count(
    typing: &Typing<'_>,
    row: usize,
    entity: EntityId,
    slots: &[SlotPlan],
    found: usize,
) -> Wording {
    let (schema, name) = (typing.schema, &typing.schema[entity].name);
    let names: Vec<&str> = slots.iter().map(|slot| schema[slot.declaration].name.as_str()).collect();
    let label = match names.get(found..) {
        Some(missing) => format!("no value is left for {}", listed(missing, 3, "and")),
        None => "no attribute is left for this".to_owned(),
    };
    let own_only = typing.exchange.at(row).keywords().complex && found == schema.slots(entity).len();
    Wording::new(format!("{name} takes {}, not {found}", counted(slots.len(), "value")))
        .label(label)
        .note(
            own_only.then(|| {
                "in a complex instance, a record has only the attributes of its own entity".to_owned()
            }),
        )
        .help(format!("write {}({})", name.to_ascii_uppercase(), names.join(", ")))
}

/// The one warning for a schema that stands in for another, with the entities that it lacks.
pub(crate) fn approximation(typing: &Typing<'_>, reason: &str) -> Wording {
    const NAMES_SHOWN: usize = 40;
    let mut unknown: BTreeMap<&str, usize> = BTreeMap::new();
    for instance in typing.rows.iter().cloned().flatten().map(|row| typing.exchange.at(row)) {
        if let Some(Untyped::Unknown(places)) = typing.why_untyped(instance.index()) {
            places.iter().for_each(|&at| *unknown.entry(&instance.keywords().names[at]).or_default() += 1);
        }
    }
    let names = listed(
        unknown.iter().map(|(name, count)| format!("{} ({count})", quote(name.as_bytes()))),
        NAMES_SHOWN,
        "and",
    );
    Wording::new(match names.as_str() {
        "" => reason.to_owned(),
        _ => format!("{reason}; not checked, since it lacks them: {names}"),
    })
}
