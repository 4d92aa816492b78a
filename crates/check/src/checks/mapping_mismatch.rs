//! A MIM assignment is about something that its ARM twin could not be about.

use foldhash::HashMap;
use rayon::prelude::*;
use stepcheck_express::AttributeId;
use stepcheck_express::words::{a, counted, listed};
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;
use stepcheck_schemas::mapping_readings::{Basis, Reading, Readings};

use super::mapped::{Choice, Mapped};
use super::{Check, Input, Problem};
use crate::site::{introduce, value_span};
use crate::wording::Wording;
use crate::{Advice, Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "mapping-mismatch",
    severity: Severity::Error,
    explanation: Explanation {
        summary: "A MIM assignment is about something that no select of the ARM allows.",
        details: "One MIM entity stands for many ARM entities, so its select admits all that any of them does. The \
            checker reads the assignment and its item back to the ARM, by the mapping of ISO 10303-1433 and by \
            fixed texts such as the name of a role. If the ARM refuses every reading, a receiver has no place \
            for the assignment. It is an error where a condition of clause 5.1 settles what the assignment is, \
            and otherwise a warning. Point at another item, or give the assignment another role. It applies to \
            the project management schemas only.",
        schema: "-- The built-in Project_management_mim",
        wrong: "#1=ORGANIZATION('O','Acme',$);#2=ORGANIZATIONAL_PROJECT('Bridge',$,(#1));\n\
            #3=ACTION_METHOD('resource management',$,'resource item assignment','standard action method');\n\
            #4=ACTION_METHOD_ROLE('resource item assignment',$);\n\
            #5=APPLIED_ACTION_METHOD_ASSIGNMENT(#3,#4,(#1));",
        right: "#1=ORGANIZATION('O','Acme',$);#2=ORGANIZATIONAL_PROJECT('Bridge',$,(#1));\n\
            #3=ACTION_METHOD('resource management',$,'resource item assignment','standard action method');\n\
            #4=ACTION_METHOD_ROLE('resource item assignment',$);\n\
            #5=APPLIED_ACTION_METHOD_ASSIGNMENT(#3,#4,(#2));",
    },
    run,
};

const ROWS_IN_A_BLOCK: usize = 1 << 16;

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let (population, mapped) = (input.population, input.mapped?);
    let block = |(number, meanings): (usize, &[u32])| {
        let (mut verdicts, mut problems) = (Verdicts::default(), Vec::new());
        for (row, &meaning) in (number * ROWS_IN_A_BLOCK..).zip(meanings) {
            for (attribute, carriers) in &mapped.meanings[meaning as usize].attributes {
                let site = Site {
                    population,
                    mapped,
                    owner: population.at(row as u32),
                    attribute: *attribute,
                    carriers,
                };
                site.check(meaning, &mut verdicts, &mut problems);
            }
        }
        problems
    };
    Some(match population.typing.is_large() {
        true => mapped.meaning_of.par_chunks(ROWS_IN_A_BLOCK).enumerate().flat_map_iter(block).collect(),
        false => mapped.meaning_of.chunks(ROWS_IN_A_BLOCK).enumerate().flat_map(block).collect(),
    })
}

/// Whether an item is allowed, by the meanings of the assignment and of the item.
type Verdicts = HashMap<(u32, AttributeId, u32), bool>;

/// One mapped attribute of one instance.
#[derive(Clone, Copy)]
struct Site<'p> {
    population: &'p Population<'p>,
    mapped: &'p Mapped<'p>,
    owner: Instance<'p>,
    attribute: AttributeId,
    carriers: &'p Choice<'p>,
}

/// The refused items of one meaning: they are one finding.
struct Refused<'p> {
    first: Instance<'p>,
    /// Of the first, in a list.
    place: Option<usize>,
    others: usize,
}

impl<'p> Site<'p> {
    fn check(self, meaning: u32, verdicts: &mut Verdicts, problems: &mut Vec<Problem<'p>>) {
        let mut refused: Vec<(u32, Refused<'p>)> = Vec::new();
        let mut judge = |item: Instance<'p>, place| {
            let of_item = self.mapped.meaning_of[item.row() as usize];
            if !*verdicts.entry((meaning, self.attribute, of_item)).or_insert_with(|| self.allows(item)) {
                match refused.iter_mut().find(|(known, _)| *known == of_item) {
                    Some((_, like_it)) => like_it.others += 1,
                    None => refused.push((of_item, Refused { first: item, place, others: 0 })),
                }
            }
        };
        let value = self.owner.value(self.attribute);
        match value.instances() {
            Some(items) => items.enumerate().for_each(|(place, item)| {
                item.into_iter().for_each(|item| judge(item, Some(place)));
            }),
            None => value.instance().into_iter().for_each(|item| judge(item, None)),
        }
        for (_, refused) in refused {
            let severity = (!self.is_settled(refused.first)).then_some(Severity::Warning);
            let problem = Problem::new(self.owner, move || self.words(refused)).in_attribute(self.attribute);
            problems.push(Problem { severity, ..problem });
        }
    }

    /// What the tables cannot place gets the benefit of the doubt.
    fn allows(self, item: Instance<'p>) -> bool {
        let (carriers, items) = (&self.carriers.readings, &self.mapped.meaning(item).entity.readings);
        let is_admitted = |item| carriers.iter().any(|carrier| self.mapped.readings.admits(carrier, item));
        carriers.is_empty() || items.is_empty() || items.iter().any(|item| item.arm.is_none_or(is_admitted))
    }

    /// Whether clause 5.1 says what the assignment is, and the item leaves no doubt: its row is published, or
    /// its entity has one evident counterpart, as `approval` has.
    fn is_settled(self, item: Instance<'p>) -> bool {
        let items = &self.mapped.meaning(item).entity;
        let is_evident = matches!(items.readings[..], [only] if only.basis == Basis::Inferred);
        self.carriers.marked.is_some_and(|marker| marker.basis == Basis::Clause)
            && (basis(items) >= Basis::Published || is_evident)
    }

    fn words(self, Refused { first: item, place, others }: Refused<'p>) -> Wording {
        let (population, readings) = (self.population, self.mapped.readings);
        let items = &self.mapped.meaning(item).entity;
        let stands_for =
            listed(main_readings(readings, items).iter().map(|it| a(readings.name(it))), 4, "or");
        let carriers = main_readings(readings, self.carriers);
        let carrier = carriers[0];
        let name = self.owner.name();
        let message = match (&carriers[..], carrier.carried) {
            ([_], Some(carried)) => {
                let start =
                    self.marker(self.carriers, name).unwrap_or_else(|| format!("in the ARM #{name} is"));
                let clause = carried.clause.map(|clause| format!(" ({clause})")).unwrap_or_default();
                let (entity, attribute) = (a(readings.name(carrier)), &readings.arm[carried.attribute].name);
                format!("{start} {entity}{clause}, whose {attribute} cannot be {stands_for}")
            }
            _ => format!("nothing that #{name} may stand for in the ARM can be about {stands_for}"),
        };
        let of_assignment = (carriers.len() > 1).then(|| {
            let with_clause = |it: &&Reading| match it.carried.and_then(|carried| carried.clause) {
                Some(clause) => format!("{} ({clause})", readings.attribute_name(it)),
                None => readings.attribute_name(it),
            };
            format!("it may carry {}", listed(carriers.iter().map(with_clause), 4, "or"))
        });
        let of_item = self.marker(items, item.name()).map(|start| format!("{start} {stands_for}"));
        let doubt = match basis(items).min(basis(self.carriers)) {
            _ if self.is_settled(item) => None,
            Basis::Inferred => Some("a warning, since this part of the mapping is inferred from names"),
            Basis::Draft => Some("a warning, since this part of the mapping is known from a draft"),
            _ => Some("a warning, since no condition of clause 5.1 settles what the assignment is"),
        };
        let slot = population.plan(self.owner.row()).and_then(|plan| plan.slot_of(self.attribute));
        let raw = population.exchange.at(self.owner.row() as usize);
        let leaves = population.plan(item.row()).into_iter().flat_map(|plan| &plan.layout.leaves);
        Wording {
            span: slot.and_then(|slot| value_span(raw, slot, place.as_slice())),
            target_entities: leaves.map(|&leaf| population.schema[leaf].name.clone()).collect(),
            ..Wording::new(message)
                .label(introduce(&population.typing, item.row() as usize))
                .note(of_assignment)
                .note(of_item)
                .note(
                    (others > 0)
                        .then(|| format!("the same goes for {} of the list", counted(others, "other item"))),
                )
                .note(doubt.map(str::to_owned))
                .advice(Advice::Explain { subject: readings.attribute_name(carrier), schema: None })
        }
    }

    /// `role 'work output' makes #8`
    fn marker(self, choice: &Choice<'_>, name: u64) -> Option<String> {
        let marked = choice.marked?;
        let verb = if marked.terms.len() == 1 { "makes" } else { "make" };
        Some(format!("{} {verb} #{name}", marked.condition(self.population.schema)?))
    }
}

/// That of the best founded reading.
fn basis(choice: &Choice<'_>) -> Basis {
    let best = || choice.readings.iter().map(|reading| reading.basis).max().unwrap_or(Basis::Inferred);
    choice.marked.map_or_else(best, |marked| marked.basis)
}

/// The readings to name: the marked one, or else each ARM entity once, without subtypes and plain attributes.
fn main_readings<'p>(readings: &Readings, choice: &Choice<'p>) -> Vec<&'p Reading> {
    if let Some(marked) = choice.marked {
        return vec![marked];
    }
    let is_plain = |it: &Reading| it.carried.is_some_and(|carried| carried.item_is_owner);
    let all = &choice.readings;
    let has_others = all.iter().any(|it| !is_plain(it));
    let mut main: Vec<&Reading> = Vec::new();
    for &reading in all.iter().filter(|it| !(has_others && is_plain(it))) {
        if !main.iter().any(|known| readings.is_a(reading, known)) {
            main.retain(|known| !readings.is_a(known, reading));
            main.push(reading);
        }
    }
    main
}
