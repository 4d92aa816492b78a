//! The thorough reading of one value.
//!
//! A faulty value whose meaning is evident, such as `2` for `2.` or a list that is too short, is kept for the
//! rules as it was meant. Any other becomes `Unknown`, and only that member of a list.

use stepcheck_express::{AggregateKind, Named, TypeId};
use stepcheck_p21::{Parameter, Parameters, Target, Value};

use super::defect::{Defect, DefectKind, ValuePlace};
use super::{constants, duplicates};
use crate::form::{AggregateForm, Form, Sort};
use crate::tape::{Stored, Tape};
use crate::typing::Typing;

pub(super) struct Diagnosis<'a, 'b> {
    pub typing: &'a Typing<'a>,
    pub place: ValuePlace,
    pub tape: &'b mut Tape,
    pub defects: &'b mut Vec<Defect<'a>>,
    /// The length of `defects` at which this instance has had enough.
    pub limit: usize,
}

impl<'a> Diagnosis<'a, '_> {
    /// Returns the cell of a value that cannot be made out.
    pub fn report(&mut self, at: Parameter<'_>, kind: DefectKind<'a>) -> Stored {
        if self.defects.len() <= self.limit {
            let kind = if self.defects.len() == self.limit { DefectKind::TooMany } else { kind };
            self.defects.push(Defect::Value { place: self.place, span: at.span(), kind, swapped_with: None });
        }
        Stored::Unknown
    }

    /// Checks a value, and pushes its cell.
    pub fn value(&mut self, at: Parameter<'_>, form: &'a Form) {
        let stored = match (at.value(), &form.sort) {
            (Value::List(members), Sort::Aggregate(aggregate)) => return self.list(at, members, aggregate),
            (Value::Typed(keyword, inner), Sort::Select { .. } | Sort::Tagged { .. }) => {
                return self.typed(at, self.typing.schema.find_type(&keyword), inner, form);
            }
            (value, _) => self.simple(at, value, form),
        };
        self.tape.push(stored);
    }

    fn simple(&mut self, at: Parameter<'_>, value: Value<'_>, form: &'a Form) -> Stored {
        let Typing { schema, tables, .. } = *self.typing;
        let (span, wrong) = (at.span(), DefectKind::WrongValue(form));
        // The reader has reported a token that is not sound.
        if !at.is_sound()
            && !matches!(value, Value::String(_))
            && !matches!(value, Value::Real(number) if !number.is_nan())
        {
            return Stored::Unknown;
        }
        match (value, &form.sort) {
            (Value::Unset, Sort::String(_)) if self.place.depth == 0 => {
                self.report(at, DefectKind::Missing(form));
                Stored::Unset
            }
            (Value::Unset, _) => self.report(at, DefectKind::Missing(form)),
            (Value::Derived, _) => self.report(at, DefectKind::NotDerived(form)),
            (Value::Reference(name), _) => self.reference(at, name, form),
            (Value::Constant(name), _) => match constants::find(schema, &name[1..]) {
                Some(id) if constants::fits(schema, id, form) => Stored::Constant(id),
                Some(id) => self.report(at, DefectKind::WrongConstant(id, form)),
                None => self.report(at, DefectKind::UnknownConstant),
            },
            (Value::ValueReference(_) | Value::Resource(_), _) | (_, Sort::Any) => Stored::Unknown,
            (Value::Integer(_) | Value::HugeInteger(_), Sort::Integer | Sort::Number | Sort::Whole) => {
                Stored::Integer(span)
            }
            (Value::Integer(_) | Value::HugeInteger(_), Sort::Real) => {
                self.report(at, wrong);
                Stored::Real(span)
            }
            (Value::Real(_), Sort::Real | Sort::Number) => Stored::Real(span),
            (Value::Real(number), Sort::Whole | Sort::Integer) if number.fract() == 0.0 => {
                if matches!(form.sort, Sort::Integer) && at.is_sound() {
                    self.report(at, wrong);
                }
                Stored::Real(span)
            }
            (Value::String(text), Sort::String(size)) => {
                let length = text.chars().count();
                if !size.admits(length) {
                    self.report(at, DefectKind::StringWidth(length, *size));
                }
                if span.len() == length + 2 {
                    Stored::Plain(span.start + 1..span.end - 1)
                } else {
                    Stored::String(span.start)
                }
            }
            (Value::Binary(bits), Sort::Binary(size)) => {
                if !size.admits(bits.len()) {
                    self.report(at, DefectKind::BinaryWidth(bits.len(), *size));
                }
                Stored::Binary(span.start)
            }
            (Value::Enumeration(item), Sort::Boolean | Sort::Logical) => {
                Stored::logical(item.as_bytes(), &form.sort).unwrap_or_else(|| self.report(at, wrong))
            }
            (Value::Enumeration(item), Sort::Enumeration(ty)) => {
                let place = tables.enumeration(schema, *ty).places.get(item.as_bytes());
                place.map_or_else(|| self.report(at, wrong), |&place| Stored::Item(place))
            }
            // A type's name outside a select is one too many, and the value inside it is evident.
            (Value::Typed(_, inner), _) => {
                let mut trial = Diagnosis { tape: &mut Tape::default(), defects: &mut Vec::new(), ..*self };
                let stored = trial.simple(inner, inner.value(), form);
                self.report(at, wrong);
                stored
            }
            _ => self.report(at, wrong),
        }
    }

    fn reference(&mut self, at: Parameter<'_>, name: u64, form: &'a Form) -> Stored {
        let typing = self.typing;
        let takes_references = matches!(form.sort, Sort::Entity(_) | Sort::Select { .. } | Sort::Any);
        let target = match typing.exchange.resolve(name) {
            Target::Undefined => return Stored::Unknown,
            _ if !takes_references => return self.report(at, DefectKind::WrongValue(form)),
            Target::Instance(target) => target,
            _ => return Stored::Unknown,
        };
        match typing.plan(target).map(|plan| form.admits_instance(typing.schema, &plan.layout)) {
            Some(Some(admission)) if admission.is_draft() => {
                _ = self.report(at, DefectKind::DraftTarget(target, form))
            }
            Some(None) if typing.certain_plan(target).is_some() => {
                return self.report(at, DefectKind::WrongTarget(target, form));
            }
            _ => {}
        }
        Stored::Instance(target as u32)
    }

    fn typed(&mut self, at: Parameter<'_>, ty: Option<TypeId>, inner: Parameter<'_>, form: &'a Form) {
        let Typing { schema, tables, .. } = *self.typing;
        let admission = ty.and_then(|ty| form.admits(schema, Named::Type(ty)));
        let Some((Named::Type(ty), is_draft)) = admission.map(|it| (it.counts_as, it.is_draft())) else {
            // The schema that this one stands in for may have the type.
            if ty.is_some() || !self.typing.approximate {
                self.report(at, DefectKind::WrongValue(form));
            }
            return self.tape.push(Stored::Unknown);
        };
        if is_draft {
            self.report(at, DefectKind::DraftType(ty));
        }
        let mark = self.tape.mark();
        self.value(inner, form.of_keyword(tables.form(schema, ty)));
        self.tape.close_typed(mark, ty);
    }

    fn list(&mut self, at: Parameter<'_>, members: Parameters<'_>, form: &'a AggregateForm) {
        let mark = self.tape.mark();
        let count = members.clone().count();
        if !form.size.admits(count) {
            self.report(at, DefectKind::Bounds(count, form.size));
        }
        let mut seen = duplicates::Seen::default();
        let (mut distinct, mut previous_end) = (count, 0);
        self.place.depth += 1;
        for member in members {
            if form.optional && member.text() == b"$" {
                self.tape.push(Stored::Unset);
                continue;
            }
            self.value(member, &form.element);
            let is_known = !self.tape.ends_unknown()
                || matches!(member.value(), Value::Reference(name) if self.typing.exchange.resolve(name) == Target::Opaque);
            if form.unique
                && is_known
                && let Some(first) = seen.earlier(self.typing, member, &form.element)
            {
                distinct -= 1;
                let can_go = form.kind == AggregateKind::Set && distinct >= form.size.least;
                self.report(
                    member,
                    DefectKind::Duplicate { first, previous_end: can_go.then_some(previous_end) },
                );
            }
            previous_end = member.span().end;
        }
        self.place.depth -= 1;
        self.tape.close_list(mark);
    }
}
