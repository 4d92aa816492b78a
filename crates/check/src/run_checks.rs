//! Runs every [check](crate::checks), and makes findings of their problems.

use rayon::prelude::*;
use stepcheck_model::internal::Population;

use crate::checks::shape::Shapes;
use crate::checks::{Check, Input, Problem};
use crate::collector::Collector;
use crate::pending::Subject;
use crate::site::value_span;
use crate::{Code, contents};

type Problems<'p> = Vec<(Code, Vec<Problem<'p>>)>;

/// Comes last, since it also names the product of each finding so far.
pub(crate) fn run(population: &Population<'_>, collector: &mut Collector<'_>) {
    let shapes = Shapes::of(population);
    report(population, find(Input { population, shapes: shapes.as_ref() }), collector);
    if let Some(shapes) = &shapes {
        contents::describe(shapes, &mut collector.report);
    }
}

fn find<'p>(input: Input<'p>) -> Problems<'p> {
    let run = |(code, check): &(Code, Check)| Some((*code, (check.run)(input)?));
    match input.population.typing.is_large() {
        true => Code::CHECKS.par_iter().with_max_len(1).filter_map(run).collect(),
        false => Code::CHECKS.iter().filter_map(run).collect(),
    }
}

fn report(population: &Population<'_>, problems: Problems<'_>, collector: &mut Collector<'_>) {
    let typing = &*population.typing;
    for (code, problems) in problems {
        for Problem { row, attribute, words } in problems {
            let subject = Subject {
                attribute: attribute.map(|id| typing.schema[id].name.as_str()),
                ..row.map(|row| Subject::of_instance(typing, row as usize)).unwrap_or_default()
            };
            let Some(severity) = collector.count(code, subject) else { continue };
            let mut wording = words();
            wording.span = wording.span.or_else(|| {
                let slot = population.plan(row?)?.slot_of(attribute?)?;
                value_span(typing.exchange.at(row? as usize), slot, &[])
            });
            collector.keep(code, severity, subject, wording);
        }
    }
}
