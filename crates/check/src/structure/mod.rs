//! The `structure` level: from the defects that reading a population meets to findings.

mod entity;
mod fixes;
mod mismatch;
mod select;
mod split_number;
mod written;

use std::cell::{LazyCell, OnceCell};
use std::ops::Range;
use std::sync::Arc;

use stepcheck_express::AttributeId;
use stepcheck_model::internal::{Defect, DefectKind, Population, Sort, Typing, find_defects, read_values};
use stepcheck_p21::limits::MAX_FAULTS_AT_ONCE;
use stepcheck_p21::memory;
use stepcheck_p21::quick::quote;
use stepcheck_schemas::impacts::Ruling;

pub(crate) use self::entity::approximation;
pub(crate) use self::mismatch::{bounds, width};
pub(crate) use self::select::refused_target;
use self::written::Token;
use crate::collector::Collector;
use crate::impact::{Case, Judge};
use crate::pending::{PendingFinding, Subject};
use crate::reach::Reach;
use crate::site::Site;
use crate::wording::Wording;
use crate::{Code, Impact};

/// Past so many defects, reading the file a second time costs less than keeping them.
const MOST_WAITING: usize = 1 << 16;

/// Checks the syntax and the structure of the typing's instances. With `keep_values` it returns them.
pub(crate) fn check<'a>(
    typing: &Arc<Typing<'a>>,
    keep_values: bool,
    judge: &mut Judge<'_>,
    collector: &mut Collector<'_>,
) -> Option<Population<'a>> {
    let population = OnceCell::new();
    // An impact or a help may depend on the users of an instance, which are known once all is read.
    let has_room = LazyCell::new(|| memory::has_room_for_values(typing.exchange.text()));
    let read = || {
        let read_again = || Population::new(Arc::clone(typing), read_values(typing, drop));
        population.get().or_else(|| (keep_values || *has_room).then(|| population.get_or_init(read_again)))
    };
    let (reach, mut lacks_memory) = (OnceCell::new(), false);
    let mut report = |mut defect: Defect<'_>| {
        let is_left_over = |row| {
            let reach = reach.get_or_init(|| read().map(Reach::new));
            lacks_memory |= reach.is_none();
            reach.as_ref().is_some_and(|reach| !reach.leads_to(row))
        };
        if let Some(finding) = pending(typing, &mut defect, judge, is_left_over) {
            collector.add(finding, || words(typing, read, defect));
        }
    };
    let mut waiting = Vec::new();
    let found = |defect| {
        waiting.push(defect);
        if waiting.len() == MOST_WAITING {
            waiting.drain(..).for_each(&mut report);
        }
    };
    if keep_values {
        let tape = read_values(typing, found);
        population.get_or_init(|| Population::new(Arc::clone(typing), tape));
    } else {
        find_defects(typing, found);
    }
    waiting.into_iter().for_each(report);
    drop(reach);
    if lacks_memory {
        let message = "the memory that is free is too little to tell which of the faults are harmful";
        let words = || Wording::new(message).help("give the process more memory".to_owned());
        collector.add(PendingFinding::new(Code::LimitExceeded, Subject::default()), words);
    }
    population.into_inner().filter(|_| keep_values)
}

/// `None` for a defect that needs no finding of its own.
fn pending<'a>(
    typing: &'a Typing<'_>,
    defect: &mut Defect<'_>,
    judge: &mut Judge<'_>,
    is_left_over: impl FnOnce(u32) -> bool,
) -> Option<PendingFinding<'a>> {
    let subject = |row, attribute: Option<AttributeId>| Subject {
        attribute: attribute.map(|id| typing.schema[id].name.as_str()),
        ..Subject::of_instance(typing, row)
    };
    let (mut edits, mut ruling) = (Vec::new(), None);
    let (code, row, attribute) = match *defect {
        Defect::Syntax { row, attribute, ref mut fault } => {
            let finding = PendingFinding::of_fault(fault, subject(row, attribute));
            (edits, ruling) =
                (finding.edits, (finding.impact == Impact::Harmless).then_some(Ruling::Harmless));
            (finding.code, row, attribute)
        }
        Defect::Untyped { row } => (entity::untyped_code(typing, row)?, row, None),
        Defect::DraftEntity { row, .. } => (Code::DraftItem, row, None),
        Defect::AttributeCount { row, .. } => (Code::AttributeCount, row, None),
        Defect::SplitNumber { place, ref split } => {
            // The exporter writes all its numbers so, and some will pass for others.
            ruling = Some(Ruling::Harmful);
            let code = split_number::code(split);
            (code, place.row, (code != Code::AttributeCount).then_some(place.declaration))
        }
        Defect::Value { place, kind, ref span, swapped_with } => {
            if swapped_with.is_none() && !judge.is_identity(place.declaration) {
                edits = fixes::edits(Site::new(typing, place), span.clone(), kind);
                ruling = (!edits.is_empty()).then_some(Ruling::Harmless);
                if fixes::may_do_harm(Site::new(typing, place), kind) {
                    edits.clear();
                }
            }
            // A type's name outside a select breaks the encoding itself, for which strict readers refuse the file.
            let is_typed = || Token::of(&typing.exchange.text()[span.clone()]) == Token::Typed;
            if matches!(kind, DefectKind::WrongValue(_))
                && code_of_value(kind) == Code::TypeMismatch
                && is_typed()
            {
                ruling = Some(Ruling::Harmful);
            }
            (code_of_value(kind), place.row, Some(place.declaration))
        }
    };
    let impact = judge.impact(Case { code, row: Some(row), attribute, rule: None, ruling }, is_left_over);
    Some(PendingFinding { impact, edits, ..PendingFinding::new(code, subject(row, attribute)) })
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
        DefectKind::Duplicate { .. } => Code::DuplicateMember,
        DefectKind::TooMany => Code::LimitExceeded,
    }
}

fn words<'a>(
    typing: &Typing<'_>,
    population: impl FnOnce() -> Option<&'a Population<'a>>,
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
            wording.help(help)
        }
    }
}

fn value_words<'a>(
    site: Site<'_>,
    population: impl FnOnce() -> Option<&'a Population<'a>>,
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
        DefectKind::Duplicate { first, .. } => mismatch::duplicate(site, span, first),
        DefectKind::TooMany => {
            Wording::new(format!("this instance is past the limit of {MAX_FAULTS_AT_ONCE} faults"))
        }
    }
}
