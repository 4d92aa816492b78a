//! Runs every [check](crate::checks), and makes findings of their problems.

use rayon::prelude::*;

use crate::checks::{Check, Input, Problem};
use crate::collector::Collector;
use crate::impact::{Case, Judge};
use crate::pending::{PendingFinding, Subject};
use crate::site::value_span;
use crate::{Code, Severity, contents};

type Problems<'p> = Vec<(Code, Vec<Problem<'p>>)>;

/// Comes last, since it also names the product of each finding so far.
pub(crate) fn run(input: Input<'_>, judge: &mut Judge<'_>, collector: &mut Collector<'_>) {
    report(input, find(input, |_| true), judge, collector);
    if let Some(shapes) = input.shapes {
        contents::describe(shapes, &mut collector.report);
    }
}

/// Only the checks that find errors. None of them is about shapes.
pub(crate) fn errors(input: Input<'_>, judge: &mut Judge<'_>, collector: &mut Collector<'_>) {
    report(input, find(input, |check| check.severity == Severity::Error), judge, collector);
}

fn find<'p>(input: Input<'p>, is_wanted: fn(&Check) -> bool) -> Problems<'p> {
    let run = |(code, check): &(Code, Check)| match is_wanted(check) {
        true => Some((*code, (check.run)(input)?)),
        false => None,
    };
    match input.population.typing.is_large() {
        true => Code::CHECKS.par_iter().with_max_len(1).filter_map(run).collect(),
        false => Code::CHECKS.iter().filter_map(run).collect(),
    }
}

fn report(input: Input<'_>, problems: Problems<'_>, judge: &mut Judge<'_>, collector: &mut Collector<'_>) {
    let population = input.population;
    let typing = &*population.typing;
    for (code, problems) in problems {
        for Problem { row, attribute, severity, words } in problems {
            let subject = Subject {
                attribute: attribute.map(|id| typing.schema[id].name.as_str()),
                ..row.map(|row| Subject::of_instance(typing, row as usize)).unwrap_or_default()
            };
            let case = Case { code, row: subject.row, attribute: None, rule: None, ruling: None };
            let impact = judge.impact(case, |row| input.is_left_over(row));
            let severity = severity.unwrap_or(code.severity());
            let Some(finding) =
                collector.count(PendingFinding { severity, impact, ..PendingFinding::new(code, subject) })
            else {
                continue;
            };
            let mut wording = words();
            wording.span = wording.span.or_else(|| {
                let slot = population.plan(row?)?.slot_of(attribute?)?;
                value_span(typing.exchange.at(row? as usize), slot, &[])
            });
            collector.keep(finding, wording);
        }
    }
}
