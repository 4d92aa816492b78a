//! The thorough check of one parsed instance.

use std::ops::Range;

use stepcheck_express::{AttributeId, Item, Named, TypeId};
use stepcheck_p21::limits::MAX_FAULTS_AT_ONCE;
use stepcheck_p21::quick::quote;
use stepcheck_p21::{FaultKind, Parameter, Parameters, Parsed, Target, Value};

use super::mismatch::{self, Site};
use super::{duplicates, entity, select};
use crate::Code;
use crate::collector::{Draft, Subject, Wording};
use crate::form::{AggregateForm, Form, Size, Sort};
use crate::plan::{Plan, SlotPlan};
use crate::tape::{Block, Stored, Use};
use crate::typing::Typing;

pub(super) fn instance<'a>(
    typing: &'a Typing<'a>,
    row: usize,
    block: &mut Block,
    drafts: &mut Vec<Draft<'a>>,
) {
    let parsed = typing.exchange.at(row).parse();
    let subject = typing.subject(row);
    let plan = typing.plan(row);
    let mut places = plan.map(|plan| slot_spans(&parsed, plan)).unwrap_or_default().into_iter().peekable();
    for fault in parsed.faults() {
        let start = fault.span.as_ref().map_or(0, |span| span.start);
        while places.next_if(|(span, _)| span.end <= start).is_some() {}
        let slot = places.peek().filter(|(span, _)| span.contains(&start));
        let attribute = slot.map(|(_, slot)| typing.schema[slot.declaration].name.as_str());
        drafts.push(Draft::of_fault(fault.clone(), Subject { attribute, ..subject }));
    }
    let Some(plan) = plan.filter(|_| parsed.is_readable()) else {
        if parsed.is_readable() {
            drafts.extend(entity::untyped(typing, row, &parsed));
        }
        block.gaps.attributes.extend(plan.iter().flat_map(|plan| &plan.slots).map(|slot| slot.attribute));
        return leave_out(typing, &parsed, block);
    };
    drafts.extend(entity::draft(typing, row, plan, &parsed));
    let mark = block.mark();
    let site = Site { typing, row, declaration: AttributeId::from_index(0), depth: 0, optional: false };
    let mut diagnosis = Diagnosis { site, limit: drafts.len() + MAX_FAULTS_AT_ONCE, block, drafts };
    for (record, (entity, slots)) in parsed.records().zip(&plan.layout.records) {
        let slots = &plan.slots[slots.clone()];
        if record.parameters().count() == slots.len() {
            diagnosis.record(record.parameters(), slots);
        } else {
            diagnosis.drafts.push(entity::attribute_count(typing, row, *entity, slots, record));
            record.parameters().for_each(|value| diagnosis.mention(value));
            slots.iter().for_each(|slot| diagnosis.give_up(slot));
        }
    }
    if parsed.faults().iter().any(|fault| fault.kind == FaultKind::DuplicateId) {
        block.restore(mark);
        block.gaps.redefinitions.push(row as u32);
        return leave_out(typing, &parsed, block);
    }
    block.close_instance(mark);
}

/// Keeps an instance from the rules, which then cannot know all users of what it refers to.
fn leave_out(typing: &Typing<'_>, parsed: &Parsed<'_>, block: &mut Block) {
    let targets = parsed.references().into_iter().filter_map(|name| typing.exchange.get(name));
    block.gaps.mentioned.extend(targets.map(|target| target.index() as u32));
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
    site: Site<'a>,
    block: &'b mut Block,
    drafts: &'b mut Vec<Draft<'a>>,
    /// The length of `drafts` at which this instance has had enough.
    limit: usize,
}

impl<'a> Diagnosis<'a, '_> {
    fn report(
        &mut self,
        code: Code,
        at: Parameter<'_>,
        words: impl FnOnce(Site<'a>, Range<usize>) -> Wording + Send + 'a,
    ) -> Faulty {
        let (site, span) = (self.site, at.span());
        if self.drafts.len() < self.limit {
            self.drafts.push(Draft::new(code, site.subject(), move || words(site, span.clone()).at(span)));
        } else if self.drafts.len() == self.limit {
            let message = format!("this instance is past the limit of {MAX_FAULTS_AT_ONCE} faults");
            self.drafts.push(Draft::new(Code::LimitExceeded, site.subject(), move || {
                Wording::new(message).at(span)
            }));
        }
        Faulty
    }

    fn mention(&mut self, value: Parameter<'_>) {
        for_each_target(self.site.typing, value, &mut |target| self.block.gaps.mentioned.push(target));
    }

    fn give_up(&mut self, slot: &SlotPlan) {
        self.block.push(Stored::Unknown);
        self.block.gaps.attributes.push(slot.attribute);
    }

    fn record(&mut self, values: Parameters<'_>, slots: &'a [SlotPlan]) {
        let mut mismatched = Vec::new();
        for (value, slot) in values.zip(slots) {
            let before = self.drafts.len();
            self.slot(value, slot);
            if matches!(&self.drafts[before..], [only] if matches!(only.code(), Code::TypeMismatch | Code::SelectMismatch))
            {
                mismatched.push((before, value, slot));
            }
        }
        // Two values that have changed places are one fault.
        if let [(first, first_value, first_slot), (second, second_value, second_slot)] = mismatched[..]
            && self.would_fit(first_value, second_slot)
            && self.would_fit(second_value, first_slot)
        {
            let names = [first_slot, second_slot].map(|slot| &self.site.typing.schema[slot.declaration].name);
            self.drafts.remove(second);
            let help = move || format!("swap the values of {} and {}", names[0], names[1]);
            let draft = self.drafts.remove(first).amended(move |words| words.help(help()));
            self.drafts.insert(first, draft);
        }
    }

    fn would_fit(&self, value: Parameter<'_>, slot: &'a SlotPlan) -> bool {
        let mut trial =
            Diagnosis { site: self.site, block: &mut Block::default(), drafts: &mut Vec::new(), limit: 1 };
        trial.slot_value(value, slot).is_ok() && trial.drafts.is_empty()
    }

    fn slot(&mut self, value: Parameter<'_>, slot: &'a SlotPlan) {
        let mark = self.block.mark();
        self.site = Site { declaration: slot.declaration, depth: 0, optional: slot.optional, ..self.site };
        if self.slot_value(value, slot).is_ok() {
            let current = Use { user: self.site.row as u32, attribute: slot.attribute.index() as u32 };
            for_each_target(self.site.typing, value, &mut |target| self.block.uses.push((target, current)));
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
            (b"$", Some(by)) => {
                self.report(Code::DerivedMarker, value, move |site, _| mismatch::derived(site, by, "$"));
            }
            (_, Some(by)) => drop(
                self.report(Code::DerivedValue, value, move |site, _| mismatch::derived(site, by, "a value")),
            ),
            (_, None) => {
                let mark = self.block.mark();
                for (declaration, form) in &slot.also {
                    self.site.declaration = *declaration;
                    let before = self.drafts.len();
                    self.value(value, form)?;
                    if self.drafts[before..].iter().any(|draft| draft.code() == Code::DuplicateMember) {
                        return Err(Faulty);
                    }
                    self.drafts.truncate(before);
                    self.block.restore(mark);
                }
                self.site.declaration = slot.declaration;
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
        let Typing { schema, tables, .. } = *self.site.typing;
        let span = at.span();
        let stored = match (at.value(), &form.sort) {
            (Value::Unset, _) => {
                return Err(self.report(Code::MissingValue, at, move |site, _| mismatch::missing(site, form)));
            }
            (Value::Derived, _) => {
                return Err(
                    self.report(Code::DerivedMarker, at, move |site, _| mismatch::not_derived(site, form))
                );
            }
            (Value::Reference(name), _) => self.reference(at, name, form)?,
            (Value::Constant(name), _) => {
                let item = schema
                    .ast()
                    .symbols
                    .find(&name[1..])
                    .and_then(|symbol| schema.lookup(schema.root(), symbol));
                if !matches!(item, Some(Item::Constant(_))) {
                    let message = format!("{} is not a constant of the schema", quote(name.as_bytes()));
                    return Err(self.report(Code::DanglingReference, at, |_, _| Wording::new(message)));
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
                let length = self.width(at, text.chars().count(), size, "character")?;
                if span.len() == length + 2 {
                    Stored::Plain(span.start + 1..span.end - 1)
                } else {
                    Stored::String(span.start)
                }
            }
            (Value::Binary(bits), Sort::Binary(size)) => {
                self.width(at, bits.len(), size, "bit").map(|_| Stored::Binary(span.start))?
            }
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
        match form.sort {
            Sort::Select { .. } | Sort::Tagged { .. } => {
                self.report(Code::SelectMismatch, at, move |site, span| select::wrong_value(site, span, form))
            }
            _ => {
                self.report(Code::TypeMismatch, at, move |site, span| mismatch::wrong_value(site, span, form))
            }
        }
    }

    fn width(
        &mut self,
        at: Parameter<'_>,
        length: usize,
        size: &'a Size,
        unit: &'static str,
    ) -> Result<usize, Faulty> {
        if size.admits(length) {
            Ok(length)
        } else {
            Err(self.report(Code::Width, at, move |site, _| mismatch::width(site, length, size, unit)))
        }
    }

    fn reference(&mut self, at: Parameter<'_>, name: u64, form: &'a Form) -> Result<Stored, Faulty> {
        let typing = self.site.typing;
        let takes_references = matches!(form.sort, Sort::Entity(_) | Sort::Select { .. } | Sort::Any);
        let target = match typing.exchange.resolve(name) {
            Target::Undefined => return Err(Faulty),
            _ if !takes_references => return Err(self.mismatch(at, form)),
            Target::Instance(target) => target,
            _ => return Ok(Stored::Unknown),
        };
        match typing.plan(target).map(|plan| form.admits_instance(typing.schema, &plan.layout)) {
            Some(Some(admission)) if admission.is_draft() => {
                self.report(Code::DraftItem, at, move |site, _| select::draft_target(site, target, form));
            }
            Some(None) if typing.certain_plan(target).is_some() => {
                let is_entity = matches!(form.sort, Sort::Entity(_));
                let code = if is_entity { Code::TypeMismatch } else { Code::SelectMismatch };
                return Err(self.report(code, at, move |site, _| select::wrong_target(site, target, form)));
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
        let Typing { schema, tables, .. } = *self.site.typing;
        let admission = ty.and_then(|ty| form.admits(schema, Named::Type(ty)));
        let Some((Named::Type(ty), is_draft)) = admission.map(|it| (it.counts_as, it.is_draft())) else {
            // The schema that this one stands in for may have the type.
            return Err(if ty.is_none() && self.site.typing.approximate {
                Faulty
            } else {
                self.mismatch(at, form)
            });
        };
        if is_draft {
            self.report(Code::DraftItem, at, move |site, _| select::draft_member(site, &schema[ty].name));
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
            checked = Err(self
                .report(Code::AggregateBounds, at, move |site, _| mismatch::bounds(site, count, &form.size)));
        }
        let mut seen = duplicates::Seen::default();
        self.site.depth += 1;
        for member in members {
            if form.optional && member.text() == b"$" {
                self.block.push(Stored::Unset);
            } else if self.value(member, &form.element).is_err() {
                checked = Err(Faulty);
            } else if let Some(first) = form.unique.then(|| seen.earlier(member)).flatten() {
                // Every member is still known, so the rules see the aggregate as it is written.
                self.report(Code::DuplicateMember, member, move |site, span| {
                    mismatch::duplicate(site, span, first)
                });
            }
        }
        self.site.depth -= 1;
        self.block.close_list(mark);
        checked
    }
}
