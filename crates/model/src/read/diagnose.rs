//! The thorough reading of one parsed instance: its records, and which value stands in which slot.

use std::ops::Range;

use stepcheck_express::{AttributeId, CombinationError};
use stepcheck_p21::limits::MAX_FAULTS_AT_ONCE;
use stepcheck_p21::{FaultKind, Parameter, Parsed, Value};

use super::alignment::{MOST_UNMATCHED, align};
use super::defect::{Defect, DefectKind, ValuePlace};
use super::values::Diagnosis;
use crate::form::Sort;
use crate::layout::Untyped;
use crate::plan::{Plan, SlotPlan};
use crate::tape::{Stored, Tape, Use};
use crate::typing::Typing;

pub(super) fn instance<'a>(
    typing: &'a Typing<'a>,
    row: usize,
    tape: &mut Tape,
    defects: &mut Vec<Defect<'a>>,
) {
    let parsed = typing.exchange.at(row).parse();
    let plan = typing.plan(row);
    let mut places = plan.map(|plan| slot_spans(&parsed, plan)).unwrap_or_default().into_iter().peekable();
    for fault in parsed.faults() {
        let start = fault.span.as_ref().map_or(0, |span| span.start);
        while places.next_if(|(span, _)| span.end <= start).is_some() {}
        let slot = places.peek().filter(|(span, _)| span.contains(&start));
        let attribute = slot.map(|(_, slot)| slot.declaration);
        defects.push(Defect::Syntax { row, attribute, fault: Box::new(fault.clone()) });
    }
    if !parsed.is_readable() {
        return leave_out(typing, row, &parsed, tape);
    }
    let reason = typing.why_untyped(row);
    defects.extend(reason.map(|_| Defect::Untyped { row }));
    let readable_plan = match reason {
        Some(Untyped::Unknown(_) | Untyped::UserDefined) if !typing.exchange.at(row).keywords().complex => {
            return leave_out_foreign(typing, row, &parsed, tape);
        }
        // Its values are still judged, unless it is open which record should have which.
        Some(Untyped::Combination(CombinationError::MissingSupertype { .. })) => None,
        Some(Untyped::Combination(_)) => typing.plan_as_written(row).filter(|plan| {
            let mut records = parsed.records().zip(&plan.layout.records);
            records.all(|(record, (_, slots))| record.parameters().count() == slots.len())
        }),
        _ => plan,
    };
    let Some(readable_plan) = readable_plan else { return leave_out(typing, row, &parsed, tape) };
    defects.extend(plan.and_then(|plan| plan.draft).map(|entity| Defect::DraftEntity { row, entity }));
    let (mark, start) = (tape.mark(), defects.len());
    let place = ValuePlace { row, declaration: AttributeId::from_index(0), depth: 0, optional: false };
    let mut diagnosis = Diagnosis { typing, place, limit: defects.len() + MAX_FAULTS_AT_ONCE, tape, defects };
    for (record, (entity, slots)) in parsed.records().zip(&readable_plan.layout.records) {
        let (slots, found) = (&readable_plan.slots[slots.clone()], record.parameters().count());
        if plan.is_some() && diagnosis.split_numbers(record, *entity, slots) {
            continue;
        }
        if found == slots.len() {
            diagnosis.record(record.parameters(), slots);
        } else {
            let surplus = record.parameters().nth(slots.len());
            let span = surplus.map_or_else(|| record.keyword_span(), |surplus| surplus.span());
            diagnosis.defects.push(Defect::AttributeCount { row, entity: *entity, slots, found, span });
            diagnosis.uneven_record(&record.parameters().collect::<Vec<_>>(), slots);
        }
    }
    if plan.is_none() {
        // What is derived depends on which of the entities were meant.
        let about_derivation = |it: &mut Defect<'_>| {
            matches!(
                it.kind(),
                Some(
                    DefectKind::NotDerived(_)
                        | DefectKind::UnsetForDerived(_)
                        | DefectKind::ValueForDerived(_)
                )
            )
        };
        defects.extract_if(start.., about_derivation).for_each(drop);
    }
    let is_redefinition = parsed.faults().iter().any(|fault| fault.kind == FaultKind::DuplicateId);
    if is_redefinition || plan.is_none() {
        tape.restore(mark);
        tape.redefinitions.extend(is_redefinition.then_some(row as u32));
        return leave_out(typing, row, &parsed, tape);
    }
    tape.close_instance(mark, typing.exchange.at(row).keywords_index());
}

/// Keeps an instance from the rules, which then cannot know all users of what it refers to.
fn leave_out(typing: &Typing<'_>, row: usize, parsed: &Parsed<'_>, tape: &mut Tape) {
    let targets = parsed.references().into_iter().filter_map(|name| typing.exchange.get(name));
    tape.uses.extend(targets.map(|target| (target.index() as u32, Use::unplaced(row))));
    tape.skip_instance(typing.exchange.at(row).keywords_index());
}

/// Likewise a simple instance of an entity that the schema lacks, whose references at least have their places.
fn leave_out_foreign(typing: &Typing<'_>, row: usize, parsed: &Parsed<'_>, tape: &mut Tape) {
    for (place, value) in parsed.records().flat_map(|record| record.parameters()).enumerate() {
        for_each_target(typing, value, &mut |target| tape.uses.push((target, Use::foreign(row, place))));
    }
    tape.skip_instance(typing.exchange.at(row).keywords_index());
}

/// Where each slot stands, in the records that have the right number of values.
fn slot_spans<'a>(parsed: &Parsed<'_>, plan: &'a Plan) -> Vec<(Range<usize>, &'a SlotPlan)> {
    let records = parsed.records().zip(&plan.layout.records).take_while(|_| !parsed.faults().is_empty());
    let whole = records.filter(|(record, (_, slots))| record.parameters().count() == slots.len());
    whole
        .flat_map(|(record, (_, slots))| {
            record.parameters().map(|value| value.span()).zip(&plan.slots[slots.clone()])
        })
        .collect()
}

fn for_each_target(typing: &Typing<'_>, value: Parameter<'_>, visit: &mut impl FnMut(u32)) {
    match value.text()[0] {
        b'\'' | b'"' | b'.' | b'0'..=b'9' | b'-' => {}
        _ => match value.value() {
            Value::Reference(name) => {
                typing.exchange.get(name).into_iter().for_each(|target| visit(target.index() as u32))
            }
            Value::List(members) => members.for_each(|member| for_each_target(typing, member, visit)),
            Value::Typed(_, inner) => for_each_target(typing, inner, visit),
            _ => {}
        },
    }
}

/// What it costs to take a value for a slot when a record is aligned.
const NEAR_MISS: u32 = 1;
const MISSING: u32 = 2;
const OTHER_SORT: u32 = 4;

impl<'a> Diagnosis<'a, '_> {
    /// Notes the references in a value whose slot is in doubt.
    pub fn mention(&mut self, value: Parameter<'_>) {
        let unplaced = Use::unplaced(self.place.row);
        for_each_target(self.typing, value, &mut |target| self.tape.uses.push((target, unplaced)));
    }

    fn record<'p>(&mut self, values: impl Iterator<Item = Parameter<'p>>, slots: &'a [SlotPlan]) {
        let mut mismatched = Vec::new();
        for (value, slot) in values.zip(slots) {
            let before = self.defects.len();
            self.slot(value, slot);
            if matches!(&self.defects[before..], [only] if matches!(only.kind(), Some(DefectKind::WrongValue(_) | DefectKind::WrongTarget(..))))
            {
                mismatched.push((before, value, slot));
            }
        }
        if mismatched.len() > 1 {
            mismatched.iter().for_each(|&(_, value, _)| self.mention(value));
        }
        // Two values that have changed places are one fault.
        if let [(first, first_value, first_slot), (second, second_value, second_slot)] = mismatched[..]
            && self.first_defect(first_value, second_slot).is_none()
            && self.first_defect(second_value, first_slot).is_none()
        {
            self.defects.remove(second);
            if let Defect::Value { swapped_with, .. } = &mut self.defects[first] {
                *swapped_with = Some(second_slot.declaration);
            }
        }
    }

    /// Judges the values whose slots are certain, though there are too few or too many.
    fn uneven_record(&mut self, values: &[Parameter<'_>], slots: &'a [SlotPlan]) {
        let value_of = self.certain_values(values, slots);
        for (slot, value) in slots.iter().zip(&value_of) {
            match value {
                Some(value) => self.slot(values[*value], slot),
                None => self.tape.push(Stored::Unknown),
            }
        }
        let mut placed = value_of.into_iter().flatten().peekable();
        for (index, &value) in values.iter().enumerate() {
            if placed.next_if_eq(&index).is_none() {
                self.mention(value);
            }
        }
    }

    /// For each slot, the place of its value.
    fn certain_values(&self, values: &[Parameter<'_>], slots: &'a [SlotPlan]) -> Vec<Option<usize>> {
        let mut value_of = vec![None; slots.len()];
        if values.len().abs_diff(slots.len()) > MOST_UNMATCHED {
            return value_of;
        }
        let cost = |value: usize, slot: usize| match self.first_defect(values[value], &slots[slot]) {
            None => 0,
            Some((0, DefectKind::WrongValue(form)))
                if matches!(form.sort, Sort::Real | Sort::Integer)
                    && values[value].text()[0].is_ascii_digit() =>
            {
                NEAR_MISS
            }
            Some((0, DefectKind::WrongValue(_) | DefectKind::NotDerived(_))) => OTHER_SORT,
            Some((
                0,
                DefectKind::Missing(_) | DefectKind::UnsetForDerived(_) | DefectKind::ValueForDerived(_),
            )) => MISSING,
            Some(_) => NEAR_MISS,
        };
        if values.len() > slots.len() {
            // A sound record with `$` after it, as for an attribute of another release.
            let ends_unset = values[slots.len()..].iter().all(|value| value.text() == b"$");
            if ends_unset && (0..slots.len()).all(|place| cost(place, place) == 0) {
                return (0..slots.len()).map(Some).collect();
            }
            return align(slots.len(), values.len(), OTHER_SORT, |slot, value| cost(value, slot));
        }
        // What is left out is likelier to be optional.
        let cost = |value, slot: usize| cost(value, slot) + u32::from(slots[slot].optional);
        for (value, slot) in align(values.len(), slots.len(), OTHER_SORT, cost).into_iter().enumerate() {
            slot.into_iter().for_each(|slot| value_of[slot] = Some(value));
        }
        value_of
    }

    /// What a value would first be faulted for in a slot, and inside how many lists.
    fn first_defect(&self, value: Parameter<'_>, slot: &'a SlotPlan) -> Option<(usize, DefectKind<'a>)> {
        let mut trial = Diagnosis { tape: &mut Tape::default(), defects: &mut Vec::new(), limit: 1, ..*self };
        trial.slot(value, slot);
        match trial.defects.first()? {
            Defect::Value { place, kind, .. } => Some((place.depth, *kind)),
            _ => None,
        }
    }

    pub fn slot(&mut self, value: Parameter<'_>, slot: &'a SlotPlan) {
        self.place =
            ValuePlace { declaration: slot.declaration, depth: 0, optional: slot.optional, ..self.place };
        match (value.text(), slot.derived) {
            (b"*", Some(_)) => self.tape.push(Stored::Unset),
            (b"$", None) if slot.optional => self.tape.push(Stored::Unset),
            // Rules compute a derived value, so what is written does not keep them from running.
            (text, Some(by)) => {
                self.report(
                    value,
                    if text == b"$" {
                        DefectKind::UnsetForDerived(by)
                    } else {
                        DefectKind::ValueForDerived(by)
                    },
                );
                self.tape.push(Stored::Unset);
            }
            (_, None) => self.under_every_declaration(value, slot),
        }
        // Even a reference that does not fit says which instance it names, and through which attribute.
        let current = Use { user: self.place.row as u32, attribute: slot.attribute.index() as u32 };
        for_each_target(self.typing, value, &mut |target| self.tape.uses.push((target, current)));
    }

    /// One value is one fault, so it stops at the first declaration that the value breaks.
    fn under_every_declaration(&mut self, value: Parameter<'_>, slot: &'a SlotPlan) {
        let is_broken = |defects: &[Defect<'_>]| {
            defects
                .iter()
                .any(|it| !matches!(it.kind(), Some(DefectKind::DraftTarget(..) | DefectKind::DraftType(_))))
        };
        let start = self.defects.len();
        self.value(value, &slot.form);
        for (declaration, form) in &slot.also {
            if is_broken(&self.defects[start..]) {
                return;
            }
            let (mark, before) = (self.tape.mark(), self.defects.len());
            self.place.declaration = *declaration;
            self.value(value, form);
            self.tape.restore(mark);
            if !is_broken(&self.defects[before..]) {
                self.defects.truncate(before);
            }
        }
    }
}
