//! The `structure` level: from the defects that reading a population meets to findings.

mod entity;
mod mismatch;
mod select;
mod split_number;
mod written;

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use stepcheck_model::internal::{Defect, DefectKind, Population, Sort, Typing, find_defects, read_values};
use stepcheck_p21::limits::MAX_FAULTS_AT_ONCE;
use stepcheck_p21::quick::quote;

pub(crate) use self::entity::approximation;
pub(crate) use self::mismatch::{bounds, width};
use crate::Code;
use crate::collector::Collector;
use crate::pending::{Subject, code_of};
use crate::site::Site;
use crate::wording::Wording;

/// Checks the syntax and the structure of the typing's instances. With `keep_values` it returns them.
pub(crate) fn check<'a>(
    typing: &Arc<Typing<'a>>,
    keep_values: bool,
    collector: &mut Collector<'_>,
) -> Option<Population<'a>> {
    // They are worded afterwards, since a help may look at the users of an instance.
    let mut kept = Vec::new();
    let count = |defect| {
        let Some((code, subject)) = classify(typing, &defect) else { return };
        kept.extend(collector.count(code, subject).map(|severity| (code, severity, subject, defect)));
    };
    let population = if keep_values {
        OnceCell::from(Population::new(Arc::clone(typing), read_values(typing, count)))
    } else {
        find_defects(typing, count);
        OnceCell::new()
    };
    for (code, severity, subject, defect) in kept {
        let on_demand =
            || population.get_or_init(|| Population::new(Arc::clone(typing), read_values(typing, drop)));
        collector.keep(code, severity, subject, words(typing, on_demand, defect));
    }
    population.into_inner().filter(|_| keep_values)
}

fn classify<'a>(typing: &'a Typing<'_>, defect: &Defect<'_>) -> Option<(Code, Subject<'a>)> {
    let (code, row, attribute) = match *defect {
        Defect::Syntax { row, attribute, ref fault } => (code_of(fault), row, attribute),
        Defect::Untyped { row } => (entity::untyped_code(typing, row)?, row, None),
        Defect::DraftEntity { row, .. } => (Code::DraftItem, row, None),
        Defect::AttributeCount { row, .. } => (Code::AttributeCount, row, None),
        Defect::SplitNumber { place, ref split } => {
            let code = split_number::code(split);
            (code, place.row, (code != Code::AttributeCount).then_some(place.declaration))
        }
        Defect::Value { place, kind, .. } => (code_of_value(kind), place.row, Some(place.declaration)),
    };
    let attribute = attribute.map(|id| typing.schema[id].name.as_str());
    Some((code, Subject { attribute, ..Subject::of_instance(typing, row) }))
}

fn code_of_value(kind: DefectKind<'_>) -> Code {
    match kind {
        DefectKind::Missing(_) => Code::MissingValue,
        DefectKind::NotDerived(_) | DefectKind::UnsetForDerived(_) => Code::DerivedMarker,
        DefectKind::ValueForDerived(_) => Code::DerivedValue,
        DefectKind::UnknownConstant => Code::DanglingReference,
        DefectKind::WrongValue(form)
        | DefectKind::WrongTarget(_, form)
        | DefectKind::WrongConstant(_, form) => match form.sort {
            Sort::Select { .. } | Sort::Tagged { .. } => Code::SelectMismatch,
            _ => Code::TypeMismatch,
        },
        DefectKind::DraftTarget(..) | DefectKind::DraftType(_) => Code::DraftItem,
        DefectKind::StringWidth(..) | DefectKind::BinaryWidth(..) => Code::Width,
        DefectKind::Bounds(..) => Code::AggregateBounds,
        DefectKind::Duplicate(_) => Code::DuplicateMember,
        DefectKind::TooMany => Code::LimitExceeded,
    }
}

fn words<'a>(
    typing: &Typing<'_>,
    population: impl FnOnce() -> &'a Population<'a>,
    defect: Defect<'_>,
) -> Wording {
    match defect {
        Defect::Syntax { fault, .. } => Wording::of_fault(*fault),
        Defect::Untyped { row } => entity::untyped(typing, row),
        Defect::DraftEntity { row, entity } => entity::draft(typing, row, entity),
        Defect::AttributeCount { row, entity, slots, found, span } => {
            entity::attribute_count(typing, row, entity, slots, found).at(span)
        }
        Defect::SplitNumber { place, split } => split_number::words(Site::new(typing, place), split),
        Defect::Value { place, span, kind, swapped_with } => {
            let site = Site::new(typing, place);
            let wording = value_words(site, population, span.clone(), kind).at(span);
            let Some(other) = swapped_with else { return wording };
            let help = format!("swap the values of {} and {}", site.attribute(), typing.schema[other].name);
            Wording { edits: Vec::new(), ..wording.help(help) }
        }
    }
}

fn value_words<'a>(
    site: Site<'_>,
    population: impl FnOnce() -> &'a Population<'a>,
    span: Range<usize>,
    kind: DefectKind<'_>,
) -> Wording {
    match kind {
        DefectKind::Missing(form) => mismatch::missing(site, form),
        DefectKind::NotDerived(form) => mismatch::not_derived(site, form),
        DefectKind::UnsetForDerived(by) => mismatch::derived(site, by, "$"),
        DefectKind::ValueForDerived(by) => mismatch::derived(site, by, "a value"),
        DefectKind::UnknownConstant => {
            let name = quote(&site.typing.exchange.text()[span]).to_ascii_uppercase();
            Wording::new(format!("{name} is not a constant of the schema"))
        }
        DefectKind::WrongConstant(id, form) => mismatch::wrong_constant(site, id, form),
        DefectKind::WrongValue(form) if code_of_value(kind) == Code::SelectMismatch => {
            select::wrong_value(site, span, form)
        }
        DefectKind::WrongValue(form) => mismatch::wrong_value(site, span, form),
        DefectKind::WrongTarget(target, form) => select::wrong_target(site, population(), target, form),
        DefectKind::DraftTarget(target, form) => select::draft_target(site, population(), target, form),
        DefectKind::DraftType(ty) => select::draft_member(site, &site.typing.schema[ty].name),
        DefectKind::StringWidth(length, size) => width(site, length, &size, "character"),
        DefectKind::BinaryWidth(length, size) => width(site, length, &size, "bit"),
        DefectKind::Bounds(count, size) => bounds(site, count, &size),
        DefectKind::Duplicate(first) => mismatch::duplicate(site, span, first),
        DefectKind::TooMany => {
            Wording::new(format!("this instance is past the limit of {MAX_FAULTS_AT_ONCE} faults"))
        }
    }
}
