//! Attributes. Where one comes from is looked up once for a run of instances of one kind.

use stepcheck_express::AttributeId;
use stepcheck_model::internal::{AttributeRef, AttributeSource, Form, Sort, Stored};
use stepcheck_p21::quick::parse_real;

use super::{Column, Columns, FAILED, copy, discard, has_failed};
use crate::eval::value::Ty;
use crate::eval::{Evaluator, Value};
use crate::ir::Logical;

#[derive(Clone, Copy)]
enum Source<'w> {
    Slot(usize, &'w Form),
    Derived(AttributeId),
    Other,
}

/// So many kinds are remembered, each at its number modulo this.
const KINDS: usize = 8;

/// Writes the value of a cell of the tape.
#[inline(always)]
fn load<'w>(evaluator: &Evaluator<'w>, cell: usize, form: &'w Form, value: &mut Value<'w>) {
    match evaluator.population.cell(cell) {
        Stored::Instance(row) => value.replace(Value::Instance(row)),
        Stored::List(cells) => value.replace(Value::Stored(form, cells.start as u32, cells.len() as u32)),
        Stored::Logical(2) => value.replace(Value::Logical(Logical::True, Ty::new(form.ty))),
        Stored::Logical(0) => value.replace(Value::Logical(Logical::False, Ty::new(form.ty))),
        Stored::Real(span) if matches!(form.sort, Sort::Real) => {
            value.replace(Value::Real(parse_real(&evaluator.population.text[span]), Ty::new(form.ty)))
        }
        Stored::Unset => value.replace(Value::Unset),
        Stored::Plain(span) => value.replace(Value::Str(&evaluator.population.text[span], Ty::new(form.ty))),
        _ => load_rare(evaluator, cell, form, value),
    }
}

#[inline(never)]
fn load_rare<'w>(evaluator: &Evaluator<'w>, cell: usize, form: &'w Form, value: &mut Value<'w>) {
    *value = evaluator.stored(cell, form).unwrap_or(FAILED);
}

/// Writes the member at `place`, from 0, of an aggregate that has one.
#[inline(always)]
pub(super) fn load_member<'w>(
    evaluator: &Evaluator<'w>,
    whole: &Value<'w>,
    place: usize,
    value: &mut Value<'w>,
) {
    match *whole {
        Value::Stored(Form { sort: Sort::Aggregate(form), .. }, first, _) => {
            load(evaluator, first as usize + place, &form.element, value)
        }
        Value::Rows(rows, _) => value.replace(Value::Instance(rows[place])),
        _ => *value = evaluator.member(whole, place).unwrap_or(FAILED),
    }
}

impl<'w> Columns<'_, 'w> {
    #[inline(never)]
    pub(super) fn attribute(&mut self, mut column: Column<'w>, key: &AttributeRef) -> Column<'w> {
        let population = self.evaluator.population;
        let mut sources = [(usize::MAX, Source::Other); KINDS];
        // The places and rows of the instances for which each declaration derives the value.
        let mut derived: Vec<(AttributeId, Vec<(u32, u32)>)> = Vec::new();
        let lanes = column.len();
        for (place, value) in column.iter_mut().enumerate() {
            if let Value::Instance(row) = *value
                && let Some(first) = population.first_cell(row)
            {
                let kind = population.kind(row);
                let known = &mut sources[kind % KINDS];
                if known.0 != kind {
                    *known = (kind, self.source(row, key));
                }
                match known.1 {
                    Source::Slot(index, form) => {
                        load(self.evaluator, first + index, form, value);
                        continue;
                    }
                    Source::Derived(id) if let Some(known) = self.evaluator.derived.get(id, row) => {
                        copy(known, value);
                        continue;
                    }
                    Source::Derived(id) => {
                        let at = derived.iter().position(|(known, _)| *known == id).unwrap_or_else(|| {
                            derived.push((id, Vec::with_capacity(lanes - place)));
                            derived.len() - 1
                        });
                        derived[at].1.push((place as u32, row));
                        continue;
                    }
                    Source::Other => {}
                }
            }
            if !has_failed(value) {
                *value = self.evaluator.attribute(value, key).unwrap_or(FAILED);
            }
        }
        for (id, places) in derived {
            let function = self.evaluator.program.derived(self.evaluator.schema, id);
            let values =
                self.apply(function, vec![places.iter().map(|&(_, row)| Value::Instance(row)).collect()]);
            for (&(place, row), value) in places.iter().zip(&values) {
                self.evaluator.derived.remember(id, row, value);
                copy(value, &mut column[place as usize]);
            }
            discard(values);
        }
        column
    }

    #[inline(never)]
    fn source(&self, row: u32, key: &AttributeRef) -> Source<'w> {
        let Some(plan) = self.evaluator.population.plan(row) else { return Source::Other };
        match plan.source(self.evaluator.schema, key) {
            Some(AttributeSource::Slot(index)) => {
                Source::Slot(index as usize, &plan.slots[index as usize].form)
            }
            Some(AttributeSource::Derived(id)) => Source::Derived(id),
            _ => Source::Other,
        }
    }
}
