//! The findings on an instance's keywords and on the number of its values.

use std::collections::BTreeMap;

use stepcheck_express::{CombinationError, EntityId};
use stepcheck_model::internal::Untyped;
use stepcheck_p21::quick::quote;
use stepcheck_p21::{Parsed, Record};

use crate::collector::{Draft, Subject, Wording};
use crate::plan::{Plan, SlotPlan};
use crate::typing::Typing;
use crate::words::{counted, listed};
use crate::{Advice, Code};

/// The finding on a readable instance that has no plan.
pub(super) fn untyped<'a>(typing: &'a Typing<'a>, row: usize, parsed: &Parsed<'_>) -> Option<Draft<'a>> {
    let (schema, subject) = (typing.schema, typing.subject(row));
    let instance = typing.exchange.at(row);
    let keywords = instance.keywords();
    let span = |place: usize| {
        parsed.records().nth(place).map_or_else(|| instance.name_span(), |record| record.keyword_span())
    };
    Some(match &typing.untyped[instance.keywords_index()].as_ref()?.0 {
        Untyped::Unknown(places) if !typing.approximate => {
            let span = span(places[0]);
            Draft::new(Code::UnknownEntity, subject, move || {
                let names = listed(places.iter().map(|&at| quote(keywords.names[at].as_bytes())), 4, "or");
                let first = &keywords.names[places[0]];
                let wording = Wording::new(format!("{} has no entity {names}", schema.name())).at(span);
                if schema.find_type(first).is_some() {
                    return wording.help(format!(
                        "{first} is a type: its name goes around a value, not before a record"
                    ));
                }
                let nearest = typing.nearest_entity(first);
                wording.advice(nearest.map(|name| Advice::Spelling { name: name.to_ascii_uppercase() }))
            })
        }
        &Untyped::Repeated(place) => {
            let span = span(place);
            Draft::new(Code::InvalidComplex, subject, move || {
                Wording::new(format!("this instance has two records {}", keywords.names[place]))
                    .at(span)
                    .help("remove one".to_owned())
            })
        }
        Untyped::Combination(error) => {
            let (code, culprit, help) = match *error {
                CombinationError::Abstract(entity) => (Code::AbstractEntity, Some(entity), None),
                CombinationError::MissingSupertype { entity, supertype } => {
                    let record = schema[supertype].name.to_ascii_uppercase();
                    (
                        Code::InvalidComplex,
                        Some(entity),
                        Some(format!("add a record {record}(…), with its own attributes only")),
                    )
                }
                CombinationError::Exclusive { second, .. } => (Code::InvalidComplex, Some(second), None),
                _ => (Code::InvalidComplex, None, None),
            };
            let span =
                span(keywords.names.iter().position(|name| schema.find_entity(name) == culprit).unwrap_or(0));
            Draft::new(code, subject, move || Wording::new(error.describe(schema)).at(span).help(help))
        }
        _ => return None,
    })
}

pub(super) fn draft<'a>(
    typing: &'a Typing<'a>,
    row: usize,
    plan: &Plan,
    parsed: &Parsed<'_>,
) -> Option<Draft<'a>> {
    let (entity, span) = (&typing.schema[plan.draft?], parsed.records().next()?.keyword_span());
    Some(Draft::new(Code::DraftItem, typing.subject(row), move || {
        let wording = Wording::new(format!("only a working draft has the entity {}", entity.name)).at(span);
        wording.note(format!(
            "it is declared in {}; a partner with the published edition will refuse it",
            typing.schema[entity.module].name
        ))
    }))
}

pub(super) fn attribute_count<'a>(
    typing: &'a Typing<'a>,
    row: usize,
    entity: EntityId,
    slots: &'a [SlotPlan],
    record: Record<'_>,
) -> Draft<'a> {
    let (schema, found) = (typing.schema, record.parameters().count());
    let span =
        record.parameters().nth(slots.len()).map_or_else(|| record.keyword_span(), |surplus| surplus.span());
    Draft::new(Code::AttributeCount, typing.subject(row), move || {
        let name = &schema[entity].name;
        let names = |slots: &'a [SlotPlan]| slots.iter().map(|slot| schema[slot.declaration].name.as_str());
        let label = match slots.get(found..) {
            Some(missing) => format!("no value is left for {}", listed(names(missing), 3, "and")),
            None => "no attribute is left for this".to_owned(),
        };
        let own_only = typing.exchange.at(row).keywords().complex && found == schema.slots(entity).len();
        Wording::new(format!("{name} takes {}, not {found}", counted(slots.len(), "value")))
            .at(span)
            .label(label)
            .note(own_only.then(|| {
                "in a complex instance, a record has only the attributes of its own entity".to_owned()
            }))
            .help(format!(
                "write {}({})",
                name.to_ascii_uppercase(),
                names(slots).collect::<Vec<_>>().join(", ")
            ))
    })
}

/// The one warning for a schema that stands in for another, with the entities that it lacks.
pub(crate) fn approximation<'a>(typing: &'a Typing<'a>, reason: &'a str) -> Draft<'a> {
    const NAMES_SHOWN: usize = 40;
    Draft::new(Code::SchemaApproximate, Subject::default(), move || {
        let mut unknown: BTreeMap<&str, usize> = BTreeMap::new();
        for instance in typing.rows.iter().cloned().flatten().map(|row| typing.exchange.at(row)) {
            if let Some((Untyped::Unknown(places), _)) = typing.untyped[instance.keywords_index()].as_deref()
            {
                places
                    .iter()
                    .for_each(|&at| *unknown.entry(&instance.keywords().names[at]).or_default() += 1);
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
    })
}
