//! The thorough check of one parsed instance.

use std::ops::Range;

use stepcheck_express::{AttributeId, Item, Named, TypeId};
use stepcheck_p21::limits::MAX_FAULTS_AT_ONCE;
use stepcheck_p21::{FaultKind, Parameter, Parameters, Parsed, Target, Value};

use super::defect::{Defect, DefectKind, ValuePlace};
use super::duplicates;
use crate::form::{AggregateForm, Form, Size, Sort};
use crate::plan::{Plan, SlotPlan};
use crate::tape::{Block, Stored, Use};
use crate::typing::Typing;

pub(super) fn instance<'a>(
    typing: &'a Typing<'a>,
    row: usize,
    block: &mut Block,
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
    let Some(plan) = plan.filter(|_| parsed.is_readable()) else {
        if parsed.is_readable() {
            defects.push(Defect::Untyped { row });
        }
        block.gaps.attributes.extend(plan.iter().flat_map(|plan| &plan.slots).map(|slot| slot.attribute));
        return leave_out(typing, row, &parsed, block);
    };
    defects.extend(plan.draft.map(|entity| Defect::DraftEntity { row, entity }));
    let mark = block.mark();
    let place = ValuePlace { row, declaration: AttributeId::from_index(0), depth: 0, optional: false };
    let mut diagnosis =
        Diagnosis { typing, place, limit: defects.len() + MAX_FAULTS_AT_ONCE, block, defects };
    for (record, (entity, slots)) in parsed.records().zip(&plan.layout.records) {
        let slots = &plan.slots[slots.clone()];
        let found = record.parameters().count();
        if found == slots.len() {
            diagnosis.record(record.parameters(), slots);
        } else {
            let span = record
                .parameters()
                .nth(slots.len())
                .map_or_else(|| record.keyword_span(), |surplus| surplus.span());
            diagnosis.defects.push(Defect::AttributeCount { row, entity: *entity, slots, found, span });
            record.parameters().for_each(|value| diagnosis.mention(value));
            slots.iter().for_each(|slot| diagnosis.give_up(slot));
        }
    }
    if parsed.faults().iter().any(|fault| fault.kind == FaultKind::DuplicateId) {
        block.restore(mark);
        block.gaps.redefinitions.push(row as u32);
        return leave_out(typing, row, &parsed, block);
    }
    block.close_instance(mark);
}

/// Keeps an instance from the rules, which then cannot know all users of what it refers to.
fn leave_out(typing: &Typing<'_>, row: usize, parsed: &Parsed<'_>, block: &mut Block) {
    let targets = parsed.references().into_iter().filter_map(|name| typing.exchange.get(name));
    block.uses.extend(targets.map(|target| (target.index() as u32, Use::unplaced(row))));
    block.skip_instance();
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

/// The value has an error, which has been reported.
struct Faulty;

type Checked = Result<(), Faulty>;

struct Diagnosis<'a, 'b> {
    typing: &'a Typing<'a>,
    place: ValuePlace,
    block: &'b mut Block,
    defects: &'b mut Vec<Defect<'a>>,
    /// The length of `defects` at which this instance has had enough.
    limit: usize,
}

impl<'a> Diagnosis<'a, '_> {
    fn report(&mut self, at: Parameter<'_>, kind: DefectKind<'a>) -> Faulty {
        if self.defects.len() <= self.limit {
            let kind = if self.defects.len() == self.limit { DefectKind::TooMany } else { kind };
            self.defects.push(Defect::Value { place: self.place, span: at.span(), kind, swapped_with: None });
        }
        Faulty
    }

    fn mention(&mut self, value: Parameter<'_>) {
        let unplaced = Use::unplaced(self.place.row);
        for_each_target(self.typing, value, &mut |target| self.block.uses.push((target, unplaced)));
    }

    fn give_up(&mut self, slot: &SlotPlan) {
        self.block.push(Stored::Unknown);
        self.block.gaps.attributes.push(slot.attribute);
    }

    fn record(&mut self, values: Parameters<'_>, slots: &'a [SlotPlan]) {
        let mut mismatched = Vec::new();
        for (value, slot) in values.zip(slots) {
            let before = self.defects.len();
            self.slot(value, slot);
            if matches!(&self.defects[before..], [only] if matches!(only.kind(), Some(DefectKind::WrongValue(_) | DefectKind::WrongTarget(..))))
            {
                mismatched.push((before, value, slot));
            }
        }
        // Two values that have changed places are one fault.
        if let [(first, first_value, first_slot), (second, second_value, second_slot)] = mismatched[..]
            && self.would_fit(first_value, second_slot)
            && self.would_fit(second_value, first_slot)
        {
            self.defects.remove(second);
            if let Defect::Value { swapped_with, .. } = &mut self.defects[first] {
                *swapped_with = Some(second_slot.declaration);
            }
        }
    }

    fn would_fit(&self, value: Parameter<'_>, slot: &'a SlotPlan) -> bool {
        let mut trial =
            Diagnosis { block: &mut Block::default(), defects: &mut Vec::new(), limit: 1, ..*self };
        trial.slot_value(value, slot).is_ok() && trial.defects.is_empty()
    }

    fn slot(&mut self, value: Parameter<'_>, slot: &'a SlotPlan) {
        let mark = self.block.mark();
        self.place =
            ValuePlace { declaration: slot.declaration, depth: 0, optional: slot.optional, ..self.place };
        if self.slot_value(value, slot).is_ok() {
            let current = Use { user: self.place.row as u32, attribute: slot.attribute.index() as u32 };
            for_each_target(self.typing, value, &mut |target| self.block.uses.push((target, current)));
        } else {
            self.block.restore(mark);
            self.mention(value);
            self.give_up(slot);
        }
    }

    fn slot_value(&mut self, value: Parameter<'_>, slot: &'a SlotPlan) -> Checked {
        match (value.text(), slot.derived) {
            (b"*", Some(_)) => {}
            (b"$", None) if slot.optional => {}
            // Rules compute a derived value, so neither of these keeps them from running.
            (b"$", Some(by)) => _ = self.report(value, DefectKind::UnsetForDerived(by)),
            (_, Some(by)) => _ = self.report(value, DefectKind::ValueForDerived(by)),
            (_, None) => {
                let mark = self.block.mark();
                for (declaration, form) in &slot.also {
                    self.place.declaration = *declaration;
                    let before = self.defects.len();
                    self.value(value, form)?;
                    if self.defects[before..]
                        .iter()
                        .any(|defect| matches!(defect.kind(), Some(DefectKind::Duplicate(_))))
                    {
                        return Err(Faulty);
                    }
                    self.defects.truncate(before);
                    self.block.restore(mark);
                }
                self.place.declaration = slot.declaration;
                return self.value(value, &slot.form);
            }
        }
        self.block.push(Stored::Unset);
        Ok(())
    }

    /// Checks a value, and pushes its cell unless it is faulty.
    fn value(&mut self, at: Parameter<'_>, form: &'a Form) -> Checked {
        if !at.is_sound() {
            return Err(Faulty);
        }
        let Typing { schema, tables, .. } = *self.typing;
        let span = at.span();
        let stored = match (at.value(), &form.sort) {
            (Value::Unset, _) => return Err(self.report(at, DefectKind::Missing(form))),
            (Value::Derived, _) => return Err(self.report(at, DefectKind::NotDerived(form))),
            (Value::Reference(name), _) => self.reference(at, name, form)?,
            (Value::Constant(name), _) => {
                let item = schema
                    .ast()
                    .symbols
                    .find(&name[1..])
                    .and_then(|symbol| schema.lookup(schema.root(), symbol));
                if !matches!(item, Some(Item::Constant(_))) {
                    return Err(self.report(at, DefectKind::UnknownConstant));
                }
                Stored::Unknown
            }
            (Value::ValueReference(_) | Value::Resource(_), _) | (_, Sort::Any) => Stored::Unknown,
            (Value::Integer(_) | Value::HugeInteger(_), Sort::Integer | Sort::Number | Sort::Whole) => {
                Stored::Integer(span)
            }
            (Value::Real(_), Sort::Real | Sort::Number) => Stored::Real(span),
            (Value::Real(number), Sort::Whole) if number.fract() == 0.0 => Stored::Real(span),
            (Value::String(text), Sort::String(size)) => {
                let length = self.width(at, text.chars().count(), size, DefectKind::StringWidth)?;
                if span.len() == length + 2 {
                    Stored::Plain(span.start + 1..span.end - 1)
                } else {
                    Stored::String(span.start)
                }
            }
            (Value::Binary(bits), Sort::Binary(size)) => self
                .width(at, bits.len(), size, DefectKind::BinaryWidth)
                .map(|_| Stored::Binary(span.start))?,
            (Value::Enumeration(item), Sort::Boolean | Sort::Logical) => {
                Stored::logical(item.as_bytes(), &form.sort).ok_or_else(|| self.mismatch(at, form))?
            }
            (Value::Enumeration(item), Sort::Enumeration(ty)) => Stored::Item(
                *tables
                    .enumeration(schema, *ty)
                    .places
                    .get(item.as_bytes())
                    .ok_or_else(|| self.mismatch(at, form))?,
            ),
            (Value::List(members), Sort::Aggregate(aggregate)) => return self.list(at, members, aggregate),
            (Value::Typed(keyword, inner), Sort::Select { .. } | Sort::Tagged { .. }) => {
                return self.typed(at, schema.find_type(&keyword), inner, form);
            }
            _ => return Err(self.mismatch(at, form)),
        };
        self.block.push(stored);
        Ok(())
    }

    fn mismatch(&mut self, at: Parameter<'_>, form: &'a Form) -> Faulty {
        self.report(at, DefectKind::WrongValue(form))
    }

    fn width(
        &mut self,
        at: Parameter<'_>,
        length: usize,
        size: &'a Size,
        kind: fn(usize, Size) -> DefectKind<'a>,
    ) -> Result<usize, Faulty> {
        if size.admits(length) { Ok(length) } else { Err(self.report(at, kind(length, *size))) }
    }

    fn reference(&mut self, at: Parameter<'_>, name: u64, form: &'a Form) -> Result<Stored, Faulty> {
        let typing = self.typing;
        let takes_references = matches!(form.sort, Sort::Entity(_) | Sort::Select { .. } | Sort::Any);
        let target = match typing.exchange.resolve(name) {
            Target::Undefined => return Err(Faulty),
            _ if !takes_references => return Err(self.mismatch(at, form)),
            Target::Instance(target) => target,
            _ => return Ok(Stored::Unknown),
        };
        match typing.plan(target).map(|plan| form.admits_instance(typing.schema, &plan.layout)) {
            Some(Some(admission)) if admission.is_draft() => {
                self.report(at, DefectKind::DraftTarget(target, form));
            }
            Some(None) if typing.certain_plan(target).is_some() => {
                return Err(self.report(at, DefectKind::WrongTarget(target, form)));
            }
            _ => {}
        }
        Ok(Stored::Instance(target as u32))
    }

    fn typed(
        &mut self,
        at: Parameter<'_>,
        ty: Option<TypeId>,
        inner: Parameter<'_>,
        form: &'a Form,
    ) -> Checked {
        let Typing { schema, tables, .. } = *self.typing;
        let admission = ty.and_then(|ty| form.admits(schema, Named::Type(ty)));
        let Some((Named::Type(ty), is_draft)) = admission.map(|it| (it.counts_as, it.is_draft())) else {
            // The schema that this one stands in for may have the type.
            return Err(if ty.is_none() && self.typing.approximate {
                Faulty
            } else {
                self.mismatch(at, form)
            });
        };
        if is_draft {
            self.report(at, DefectKind::DraftType(ty));
        }
        let mark = self.block.mark();
        self.value(inner, form.of_keyword(tables.form(schema, ty)))?;
        self.block.close_typed(mark, ty);
        Ok(())
    }

    fn list(&mut self, at: Parameter<'_>, members: Parameters<'_>, form: &'a AggregateForm) -> Checked {
        let mark = self.block.mark();
        let count = members.clone().count();
        let mut checked = Ok(());
        if !form.size.admits(count) {
            checked = Err(self.report(at, DefectKind::Bounds(count, form.size)));
        }
        let mut seen = duplicates::Seen::default();
        self.place.depth += 1;
        for member in members {
            if form.optional && member.text() == b"$" {
                self.block.push(Stored::Unset);
            } else if self.value(member, &form.element).is_err() {
                checked = Err(Faulty);
            } else if let Some(first) = form.unique.then(|| seen.earlier(member)).flatten() {
                // Every member is still known, so the rules see the aggregate as it is written.
                self.report(member, DefectKind::Duplicate(first));
            }
        }
        self.place.depth -= 1;
        self.block.close_list(mark);
        checked
    }
}
