//! The `rules` level: from the outcomes of the evaluator to findings.

mod cause;
mod count;
mod leftovers;
mod own;
mod quote;
mod seen;
mod swapped;

use stepcheck_express::words::{a, counted, listed};
use stepcheck_express::{AttributeId, AttributeKind, UniqueRule};
use stepcheck_model::internal::{Size, Typing};
use stepcheck_rules::{Outcome, OutcomeKind, Rules, Seen, Unit, evaluate};
use stepcheck_schemas::impacts::Ruling;

use self::cause::Breach;
pub(crate) use self::count::count;
use self::leftovers::Leftovers;
use self::quote::one_line;
use self::seen::{describe, members};
use crate::Code;
use crate::checks::Input;
use crate::collector::Collector;
use crate::impact::{Case, Judge};
use crate::pending::{PendingFinding, Subject};
use crate::site::{Site, introduce, value_span};
use crate::structure::{bounds, width};
use crate::wording::Wording;

pub(crate) fn check(input: Input<'_>, rules: &Rules, judge: &mut Judge<'_>, collector: &mut Collector<'_>) {
    let population = input.population;
    let typing = &*population.typing;
    let mut leftovers = Leftovers::new(population);
    let counts = evaluate(population, rules, &mut |outcome| {
        if leftovers.is_consequence(&outcome) {
            return;
        }
        let about = outcome.subject;
        let subject = Subject {
            rule: about.rule,
            attribute: about.attribute.map(|id| typing.schema[id].name.as_str()),
            ..about.row.map(|row| Subject::of_instance(typing, row as usize)).unwrap_or_default()
        };
        let code = code_of(&outcome.kind);
        let swapped =
            about.rule.zip(about.row).and_then(|(rule, row)| swapped::relationship(population, rule, row));
        let own = about.rule.and_then(|rule| typing.schema.own_rules().applied.get(rule));
        // A team asks for what its own receivers need, whatever it calls the rule.
        let ruling = own.map(|_| Ruling::Harmful).or(swapped.map(|_| Ruling::Harmless));
        let case = Case { code, row: subject.row, attribute: about.attribute, rule: about.rule, ruling };
        let impact = judge.impact(case, |row| input.is_left_over(row));
        collector.add(PendingFinding { impact, ..PendingFinding::new(code, subject) }, || {
            let mut wording = words(typing, subject, outcome);
            if let (Some(swapped), Some(rule)) = (swapped, about.rule) {
                wording.message = format!(
                    "parent and child are swapped in #{}, which places this part: it breaks {rule}",
                    swapped.name()
                );
            }
            match own {
                Some(rule) => own::words(wording, rule, code),
                None => wording,
            }
        });
    });
    own::report_faulty(typing.schema, collector);
    let total = collector.report.rules.get_or_insert_default();
    total.evaluated += counts.evaluated;
    total.skipped += counts.skipped;
    total.not_evaluated += counts.not_evaluated;
}

fn code_of(kind: &OutcomeKind<'_>) -> Code {
    match kind {
        OutcomeKind::NotEvaluated(_) => Code::RuleNotEvaluated,
        OutcomeKind::Where { .. } => Code::WhereRule,
        OutcomeKind::Global { .. } => Code::GlobalRule,
        OutcomeKind::Size { unit: Unit::Member, .. } => Code::AggregateBounds,
        OutcomeKind::Size { .. } => Code::Width,
        OutcomeKind::Inverse { .. } => Code::InverseCount,
        OutcomeKind::Unique { .. } => Code::UniqueRule,
    }
}

fn words(typing: &Typing<'_>, subject: Subject<'_>, outcome: Outcome<'_>) -> Wording {
    let site = outcome.subject.value.map(|place| Site::new(typing, place));
    let this =
        site.map(|site| site.place()).or(subject.entity.map(a)).unwrap_or_else(|| "the file".to_owned());
    let name = subject.rule.or(subject.attribute).unwrap_or("a rule");
    let wording = match (outcome.kind, site) {
        (OutcomeKind::NotEvaluated(reason), _) => Wording::new(format!("{name} was not evaluated: {reason}")),
        (OutcomeKind::Where { text, cause } | OutcomeKind::Global { text, cause }, _) => {
            let row = outcome.subject.row.filter(|_| site.is_none());
            Breach { typing, subject: &this, row, rule: name, text }.words(&cause())
        }
        (OutcomeKind::Size { size, found, unit }, Some(site)) => match unit {
            Unit::Member => bounds(site, found, &size),
            Unit::Character => width(site, found, &size, "character"),
            Unit::Bit => width(site, found, &size, "bit"),
        },
        (OutcomeKind::Size { .. }, None) => Wording::default(),
        (OutcomeKind::Inverse { attribute, size, found, users }, _) => {
            inverse(typing, &this, attribute, size, found, &users())
        }
        (OutcomeKind::Unique { rule, first, values }, _) => {
            unique(typing, &this, name, rule, first as usize, &values())
        }
    };
    let span = subject
        .row
        .zip(outcome.path)
        .and_then(|(row, (slot, path))| value_span(typing.exchange.at(row), slot, &path));
    Wording { span, ..wording }
}

fn inverse(
    typing: &Typing<'_>,
    this: &str,
    id: AttributeId,
    size: Size,
    found: usize,
    users: &Seen,
) -> Wording {
    let (schema, attribute) = (typing.schema, &typing.schema[id]);
    let AttributeKind::Inverse(inverse) = attribute.kind else { return Wording::default() };
    let (user, through) = (&schema[inverse.entity].name, &schema[inverse.attribute].name);
    Wording::new(format!(
        "{this} has {} as {user}.{through}, but needs {}",
        counted(found, "use"),
        size.describe()
    ))
    .note(format!(
        "the rule is INVERSE {} : {} FOR {through}",
        attribute.name,
        schema.type_text(&attribute.ty)
    ))
    .note((found > 0).then(|| format!("it is used by {}", members(typing, users))))
    .help((found < size.least).then(|| format!("refer to it from {}, or remove it", a(user))))
}

fn unique(
    typing: &Typing<'_>,
    this: &str,
    name: &str,
    rule: &UniqueRule,
    first: usize,
    values: &[Seen],
) -> Wording {
    let schema = typing.schema;
    let pairs = rule.attributes.iter().zip(values);
    let shared = listed(
        pairs.map(|(&id, value)| format!("{} {}", schema[id].name, describe(typing, value))),
        6,
        "and",
    );
    Wording::new(format!("{this} breaks {name}: #{} already has {shared}", typing.exchange.at(first).name()))
        .label(introduce(typing, first))
        .note(format!("the rule is UNIQUE {}", one_line(schema.ast().text(rule.span), 200)))
}
