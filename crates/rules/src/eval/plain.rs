//! A short cut for the commonest operands: numbers and instances that are read, not computed.
//!
//! It builds no [`Value`], takes no step and changes nothing, so where it gives up the operand is
//! simply evaluated in full. A node on which it gave up once is not tried again.

use stepcheck_express::AggregateKind;
use stepcheck_model::internal::{AttributeRef, AttributeSource, Form, Sort, Stored};
use stepcheck_p21::quick::{parse_integer, parse_real};

use super::arithmetic::integers;
use super::{Evaluator, Value};
use crate::ir::{Arithmetic, Builtin, Node, Op};

/// Each holds 64 bits of integer, so that it is returned in registers.
#[derive(Clone, Copy)]
pub(super) enum Plain {
    Integer(i64),
    /// Its bits.
    Real(u64),
    Instance(u64),
    Other,
}

impl Plain {
    #[inline(always)]
    fn of(value: &Value<'_>) -> Plain {
        match *value {
            Value::Instance(row) => Plain::Instance(row.into()),
            Value::Integer(value, _) => Plain::Integer(value),
            Value::Real(value, _) => Plain::Real(value.to_bits()),
            _ => Plain::Other,
        }
    }

    #[inline(always)]
    pub fn as_real(self) -> Option<f64> {
        match self {
            Plain::Integer(value) => Some(value as f64),
            Plain::Real(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}

impl<'w> Evaluator<'w> {
    #[inline(always)]
    pub(super) fn plain(&self, node: &Node) -> Plain {
        match node.op {
            Op::Local(slot) => Plain::of(&self.stack[self.base + slot as usize]),
            Op::Integer(value) => Plain::Integer(value),
            _ if node.may_be_plain.get() => self.plain_operation(node),
            _ => Plain::Other,
        }
    }

    #[inline(never)]
    fn plain_operation(&self, node: &Node) -> Plain {
        let plain = match (&node.op, &*node.args) {
            _ if self.program.as_written => None,
            (Op::Attribute(key), [base]) => {
                self.cell_of(base, key).map(|(cell, form)| self.plain_cell(cell, form))
            }
            (Op::Index, [base, index]) => self.plain_member(base, index),
            (Op::Real(value), _) => Some(Plain::Real(value.to_bits())),
            (&Op::Arithmetic(operator @ (Arithmetic::Add | Arithmetic::Subtract)), [left, right]) => {
                match (self.plain(left), self.plain(right)) {
                    (Plain::Integer(left), Plain::Integer(right)) => {
                        integers(operator, left, right).map(Plain::Integer)
                    }
                    _ => None,
                }
            }
            (Op::Builtin(Builtin::SizeOf), [base]) => match self.variable(base) {
                Some(aggregate) => aggregate.size(),
                None => self.list_of(base).map(|(_, _, size)| size),
            }
            .map(|size| Plain::Integer(size as i64)),
            _ => None,
        };
        match plain {
            None | Some(Plain::Other) => {
                node.may_be_plain.clear();
                Plain::Other
            }
            Some(plain) => plain,
        }
    }

    /// The cell and the form of an explicit attribute.
    #[inline(always)]
    fn cell_of(&self, base: &Node, key: &AttributeRef) -> Option<(usize, &'w Form)> {
        let Plain::Instance(row) = self.plain(base) else { return None };
        let plan = self.population.plan(row as u32)?;
        let AttributeSource::Slot(index) = plan.source(self.schema, key)? else { return None };
        Some((self.population.cell_of(row as u32, index as usize), &plan.slots[index as usize].form))
    }

    /// The form, first cell and size of an aggregate in the file.
    #[inline(always)]
    fn list_of(&self, node: &Node) -> Option<(&'w Form, usize, usize)> {
        if let Some(&Value::Stored(form, first, size)) = self.variable(node) {
            return Some((form, first as usize, size as usize));
        }
        let Op::Attribute(key) = &node.op else { return None };
        let (cell, form) = self.cell_of(&node.args[0], key)?;
        let Stored::List(cells) = self.population.cell(cell) else { return None };
        Some((form, cells.start, cells.len()))
    }

    #[inline(always)]
    fn plain_member(&self, base: &Node, index: &Node) -> Option<Plain> {
        let Plain::Integer(index) = self.plain(index) else { return None };
        if let Some(whole @ Value::Aggregate(aggregate)) = self.variable(base) {
            let place = usize::try_from(index.checked_sub(whole.first_index())?).ok()?;
            return aggregate.members().get(place).map(Plain::of);
        }
        let (Form { sort: Sort::Aggregate(form), .. }, first, size) = self.list_of(base)? else {
            return None;
        };
        let place = usize::try_from(index).ok()?.checked_sub(1)?;
        (place < size && form.kind != AggregateKind::Array)
            .then(|| self.plain_cell(first + place, &form.element))
    }

    #[inline(always)]
    fn plain_cell(&self, cell: usize, form: &Form) -> Plain {
        match self.population.cell(cell) {
            Stored::Instance(row) => Plain::Instance(row.into()),
            Stored::Integer(span) => {
                parse_integer(&self.population.text[span]).map_or(Plain::Other, Plain::Integer)
            }
            Stored::Real(span) if !matches!(form.sort, Sort::Whole | Sort::Integer) => {
                Plain::Real(parse_real(&self.population.text[span]).to_bits())
            }
            _ => Plain::Other,
        }
    }
}
