//! The dispatch over expression nodes.

use std::mem::take;

use super::attributes::load_member;
use super::{Column, Columns, FAILED, Lanes, filled, has_failed};
use crate::eval::arithmetic::integers;
use crate::eval::value::Ty;
use crate::eval::{Eval, Evaluator, Value};
use crate::ir::{Arithmetic, Builtin, Comparison, Logical, Node, Op};
use crate::stack::with_stack;

/// What an operation gives.
trait Outcome<'w> {
    fn write(self, value: &mut Value<'w>);
}

impl<'w> Outcome<'w> for Logical {
    #[inline(always)]
    fn write(self, value: &mut Value<'w>) {
        value.replace(self.into());
    }
}

impl<'w> Outcome<'w> for i64 {
    #[inline(always)]
    fn write(self, value: &mut Value<'w>) {
        value.replace(Value::Integer(self, Ty::NONE));
    }
}

impl<'w> Outcome<'w> for Option<i64> {
    #[inline(always)]
    fn write(self, value: &mut Value<'w>) {
        match self {
            Some(integer) => integer.write(value),
            None => value.replace(Value::Unset),
        }
    }
}

impl<'w> Outcome<'w> for Value<'w> {
    #[inline(always)]
    fn write(self, value: &mut Value<'w>) {
        value.replace(self);
    }
}

impl<'w> Columns<'_, 'w> {
    pub(super) fn eval(&mut self, node: &'w Node, lanes: &Lanes) -> Column<'w> {
        match node.op {
            Op::Local(slot) => self.frame.get(slot as usize, lanes),
            Op::Integer(value) => filled(Value::Integer(value, Ty::NONE), lanes.len()),
            _ if lanes.is_empty() => Vec::new(),
            _ if node.free == 0 => self.each_alone(node, lanes),
            _ => with_stack(|| self.compute(node, lanes)),
        }
    }

    fn compute(&mut self, node: &'w Node, lanes: &Lanes) -> Column<'w> {
        let args = &*node.args;
        match &node.op {
            Op::Attribute(key) => self.cross_product_magnitude(&args[0], key, lanes).unwrap_or_else(|| {
                let bases = self.eval(&args[0], lanes);
                self.attribute(bases, key)
            }),
            Op::Call(callee) => {
                self.call(*callee, args, lanes).unwrap_or_else(|| self.each_alone(node, lanes))
            }
            Op::Count(query, limit) => self.count(query, args, *limit, lanes),
            Op::Query(query) => self.query(query, args, lanes),
            Op::And => self.fold(args, Logical::False, lanes),
            Op::Or => self.fold(args, Logical::True, lanes),
            Op::Cached(_) => self.eval(&args[0], lanes),
            Op::Take(slot) => {
                let column = self.frame.column_mut(*slot);
                lanes.iter().map(|&lane| take(&mut column[lane as usize])).collect()
            }
            Op::Not => self.unary(args, lanes, |_, value| Some(!value.truth())),
            Op::IsA(name) => self
                .unary(args, lanes, |evaluator, value| evaluator.is_a(value, *name).ok().map(Logical::from)),
            Op::CountTypes(names) => {
                self.unary(args, lanes, |evaluator, value| evaluator.count_types(value, names).ok())
            }
            Op::Builtin(Builtin::SizeOf) => {
                self.unary(args, lanes, |_, value| Some(value.size().map(|size| size as i64)))
            }
            Op::Builtin(Builtin::HiIndex) => self.unary(args, lanes, |_, value| Some(value.last_index())),
            Op::Builtin(Builtin::Exists) => {
                self.unary(args, lanes, |_, value| Some(Logical::from(!value.is_unset())))
            }
            Op::UsedIn(role) => {
                self.unary(args, lanes, |evaluator, value| evaluator.used_in(value, *role).ok())
            }
            Op::Index => self.elements(args, lanes),
            Op::Same => self.binary(args, lanes, |evaluator, left, right| evaluator.same(left, right).ok()),
            Op::In => self.binary(args, lanes, |evaluator, item, all| evaluator.contains(all, item).ok()),
            Op::Compare(comparison) => self.binary(args, lanes, |evaluator, left, right| {
                compare(evaluator, *comparison, left, right).ok()
            }),
            Op::Arithmetic(operator) => self.calculate(*operator, args, lanes),
            _ => self.each_alone(node, lanes),
        }
    }

    #[inline(never)]
    fn unary<T: Outcome<'w>>(
        &mut self,
        args: &'w [Node],
        lanes: &Lanes,
        operation: impl Fn(&mut Evaluator<'w>, &Value<'w>) -> Option<T>,
    ) -> Column<'w> {
        let mut column = self.eval(&args[0], lanes);
        for value in column.iter_mut().filter(|value| !has_failed(value)) {
            match operation(self.evaluator, value) {
                Some(outcome) => outcome.write(value),
                None => value.replace(FAILED),
            }
        }
        column
    }

    #[inline(never)]
    fn binary(
        &mut self,
        args: &'w [Node],
        lanes: &Lanes,
        operation: impl Fn(&mut Evaluator<'w>, &Value<'w>, &Value<'w>) -> Option<Logical>,
    ) -> Column<'w> {
        self.for_each_pair(args, lanes, |evaluator, left, right| match operation(evaluator, left, right) {
            Some(truth) => truth.write(left),
            None => left.replace(FAILED),
        })
    }

    #[inline(never)]
    fn elements(&mut self, args: &'w [Node], lanes: &Lanes) -> Column<'w> {
        self.for_each_pair(args, lanes, |evaluator, base, index| match (&*base, &*index) {
            (&Value::Stored(form, first, size), &Value::Integer(index @ 1.., _))
                if index <= i64::from(size) && base.first_index() == 1 =>
            {
                load_member(evaluator, &Value::Stored(form, first, size), index as usize - 1, base)
            }
            (&Value::Rows(&[row, ..], _), Value::Integer(1, _)) => base.replace(Value::Instance(row)),
            _ => *base = evaluator.index(base, index).unwrap_or(FAILED),
        })
    }

    #[inline(never)]
    fn calculate(&mut self, operator: Arithmetic, args: &'w [Node], lanes: &Lanes) -> Column<'w> {
        self.for_each_pair(args, lanes, |evaluator, left, right| match (&*left, &*right) {
            (&Value::Integer(first, _), &Value::Integer(second, _))
                if let Some(exact) = integers(operator, first, second) =>
            {
                exact.write(left)
            }
            _ => *left = evaluator.arithmetic(operator, take(left), take(right)).unwrap_or(FAILED),
        })
    }

    /// `operation` puts its result in the place of the left operand.
    #[inline(always)]
    fn for_each_pair(
        &mut self,
        args: &'w [Node],
        lanes: &Lanes,
        operation: impl Fn(&mut Evaluator<'w>, &mut Value<'w>, &mut Value<'w>),
    ) -> Column<'w> {
        let (mut column, mut others) = (self.eval(&args[0], lanes), self.eval(&args[1], lanes));
        for (left, right) in column.iter_mut().zip(&mut others) {
            match has_failed(left) || has_failed(right) {
                true => left.replace(FAILED),
                false => operation(self.evaluator, left, right),
            }
        }
        super::discard(others);
        column
    }

    /// AND or OR. A lane takes part until an operand is `decisive` in it.
    #[inline(never)]
    fn fold(&mut self, operands: &'w [Node], decisive: Logical, lanes: &Lanes) -> Column<'w> {
        let mut results: Column<'w> = lanes.iter().map(|_| (!decisive).into()).collect();
        let (mut open, mut places): (Vec<u32>, Vec<u32>) =
            (lanes.to_vec(), (0..lanes.len() as u32).collect());
        for operand in operands {
            let (values, mut kept) = (self.eval(operand, &open), 0);
            for (at, value) in values.iter().enumerate() {
                let (result, truth) = (&mut results[places[at] as usize], value.truth());
                if has_failed(value) {
                    result.replace(FAILED);
                    continue;
                }
                if truth != !decisive {
                    result.replace(truth.into());
                }
                (open[kept], places[kept]) = (open[at], places[at]);
                kept += usize::from(truth != decisive);
            }
            super::discard(values);
            open.truncate(kept);
        }
        results
    }
}

#[inline(always)]
pub(super) fn compare<'w>(
    evaluator: &mut Evaluator<'w>,
    comparison: Comparison,
    left: &Value<'w>,
    right: &Value<'w>,
) -> Eval<Logical> {
    match (left, right) {
        (Value::Integer(left, _), Value::Integer(right, _)) => Ok(comparison.holds(left.cmp(right)).into()),
        (Value::Real(left, _), right)
            if let Some(order) = right.as_real().and_then(|right| left.partial_cmp(&right)) =>
        {
            Ok(comparison.holds(order).into())
        }
        _ => evaluator.compare(comparison, left, right),
    }
}
