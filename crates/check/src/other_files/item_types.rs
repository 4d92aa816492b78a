//! Whether an instance of another file fits the attributes that refer to it.

use std::ops::Range;

use foldhash::HashSet;
use stepcheck_express::words::a;
use stepcheck_express::{EntityId, Named, Schema};
use stepcheck_model::internal::{CompiledSchema, Form, Sort, Typing};

use stepcheck_p21::{Exchange, Parameter, Value};

use super::references::Destinations;
use super::words::quoted;
use super::{End, Findings, Obstacle, Typed};
use crate::impact::{Case, Judge};
use crate::pending::{PendingFinding, Subject};
use crate::site::Site;
use crate::structure::refused_target;
use crate::wording::Wording;
use crate::{Advice, Code, Severity};

/// A reference to an instance of another file.
struct Use<'a> {
    name: u64,
    span: Range<usize>,
    form: &'a Form,
    depth: usize,
}

pub(super) fn check(
    exchange: &Exchange,
    typed: &Typed,
    destinations: &Destinations<'_>,
    findings: &mut Findings<'_>,
) {
    if destinations.is_empty() {
        return;
    }
    let (schema, compiled) = (&*typed.schema, CompiledSchema::new(&typed.schema));
    let typing = Typing::new(exchange, schema, &compiled, typed.rows.clone(), false);
    let mut checker = ItemChecker {
        typing: &typing,
        destinations,
        judge: Judge::new(&typing),
        foreign: HashSet::default(),
    };
    let mut names = Vec::new();
    for row in typed.rows.iter().cloned().flatten() {
        names.clear();
        exchange.at(row).append_references(&mut names);
        if names.iter().any(|name| destinations.contains_key(name)) {
            checker.instance(row, findings);
        }
    }
}

struct ItemChecker<'a> {
    typing: &'a Typing<'a>,
    destinations: &'a Destinations<'a>,
    judge: Judge<'a>,
    /// The entries that were found to be of an entity that the schema lacks.
    foreign: HashSet<u64>,
}

impl<'a> ItemChecker<'a> {
    fn instance(&mut self, row: usize, findings: &mut Findings<'_>) {
        let typing = self.typing;
        let Some(plan) = typing.certain_plan(row) else { return };
        let parsed = typing.exchange.at(row).parse();
        let mut records = parsed.records().zip(&plan.layout.records);
        if records.any(|(record, (_, slots))| record.parameters().count() != slots.len()) {
            return;
        }
        let values = parsed.records().flat_map(|record| record.parameters());
        for (slot, value) in plan.slots.iter().zip(values).filter(|(slot, _)| slot.derived.is_none()) {
            let mut faulted = HashSet::default();
            for (declaration, form) in slot.forms() {
                let mut uses = Vec::new();
                self.gather(value, form, 0, &mut uses);
                for one in uses {
                    let site = Site { typing, row, declaration, depth: one.depth, optional: slot.optional };
                    if !faulted.contains(&one.name) && self.is_faulted(site, &one, findings) {
                        faulted.insert(one.name);
                    }
                }
            }
        }
    }

    /// The reader limits how deep values are nested.
    fn gather(&self, value: Parameter<'_>, form: &'a Form, depth: usize, uses: &mut Vec<Use<'a>>) {
        let Typing { schema, tables, .. } = *self.typing;
        match (value.value(), &form.sort) {
            (Value::List(members), Sort::Aggregate(aggregate)) => {
                members.for_each(|member| self.gather(member, &aggregate.element, depth + 1, uses));
            }
            (Value::Typed(keyword, inner), _) if let Some(ty) = schema.find_type(&keyword) => {
                self.gather(inner, form.of_keyword(tables.form(schema, ty)), depth, uses);
            }
            (Value::Reference(name), Sort::Entity(_) | Sort::Select { .. }) => {
                uses.push(Use { name, span: value.span(), form, depth });
            }
            _ => {}
        }
    }

    fn is_faulted(&mut self, site: Site<'_>, one: &Use<'_>, findings: &mut Findings<'_>) -> bool {
        let schema = self.typing.schema;
        let Some((reference, destination)) = self.destinations.get(&one.name) else { return false };
        let End::Instance(name, keywords) = &destination.end else { return false };
        let Some(leaves) = leaves(schema, keywords) else {
            if self.foreign.insert(one.name) {
                findings.not_followed(Obstacle::ForeignEntity, &reference.address, &reference.span);
            }
            return false;
        };
        if leaves.iter().any(|&leaf| one.form.admits(schema, Named::Entity(leaf)).is_some()) {
            return false;
        }
        let code =
            if let Sort::Entity(_) = one.form.sort { Code::TypeMismatch } else { Code::SelectMismatch };
        let case =
            Case { code, row: Some(site.row), attribute: Some(site.declaration), rule: None, ruling: None };
        let subject =
            Subject { attribute: Some(site.attribute()), ..Subject::of_instance(self.typing, site.row) };
        let impact = self.judge.impact(case, |_| false);
        let finding =
            PendingFinding { severity: Severity::Warning, impact, ..PendingFinding::new(code, subject) };
        findings.collector.add(finding, || {
            let target_entities: Vec<String> = leaves.iter().map(|&leaf| schema[leaf].name.clone()).collect();
            let found = a(&target_entities.join("+"));
            let label = format!("#{} is #{name} of {}, {found}", one.name, quoted(&destination.file));
            let advice = Advice::Explain { subject: site.path(), schema: Some(schema.name().to_owned()) };
            let wording = Wording { target_entities, ..refused_target(site, &found, one.form) };
            wording.at(one.span.clone()).label(label).advice(advice)
        });
        true
    }
}

/// The entities that have no subtype among the others. `None` if the schema lacks one.
fn leaves(schema: &Schema, keywords: &[String]) -> Option<Vec<EntityId>> {
    /// Far more than any schema allows in one instance.
    const MOST_RECORDS: usize = 64;
    let keywords = Some(keywords).filter(|keywords| (1..=MOST_RECORDS).contains(&keywords.len()))?;
    let all: Vec<EntityId> = keywords.iter().map(|name| schema.find_entity(name)).collect::<Option<_>>()?;
    let is_leaf =
        |entity: &EntityId| !all.iter().any(|other| other != entity && schema[*other].is_a(*entity));
    Some(all.iter().copied().filter(is_leaf).collect())
}
