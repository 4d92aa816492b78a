//! The arithmetic operators, and what `+`, `-` and `*` mean for other operands (clause 12).

use super::value::Ty;
use super::{Eval, Evaluator, Value};
use crate::ir::Arithmetic;

impl<'w> Evaluator<'w> {
    #[inline(always)]
    pub fn arithmetic(&mut self, operator: Arithmetic, left: Value<'w>, right: Value<'w>) -> Eval<Value<'w>> {
        if let (Value::Integer(left, _), Value::Integer(right, _)) = (&left, &right)
            && let Some(exact) = integers(operator, *left, *right)
        {
            return Ok(Value::Integer(exact, Ty::NONE));
        }
        match left.as_real().zip(right.as_real()) {
            Some((left, right)) => Ok(reals(operator, left, right)),
            None => self.combine(operator, left, right),
        }
    }

    #[inline(never)]
    fn combine(&mut self, operator: Arithmetic, left: Value<'w>, right: Value<'w>) -> Eval<Value<'w>> {
        match (operator, left.size().is_some(), right.size().is_some()) {
            _ if left.is_unset() || right.is_unset() => Ok(Value::Unset),
            (Arithmetic::Add, false, false) => self.concatenate(&left, &right),
            (Arithmetic::Add, ..) => self.union(left, right),
            (Arithmetic::Subtract, true, _) => self.difference(left, right),
            (Arithmetic::Multiply, true, true) => self.intersection(left, right),
            _ => Ok(Value::Unset),
        }
    }

    fn concatenate(&mut self, left: &Value<'w>, right: &Value<'w>) -> Eval<Value<'w>> {
        if let (Value::Binary(left, _), Value::Binary(right, _)) = (left, right) {
            self.allocate(left.len() + right.len())?;
            return Ok(Value::Binary([&**left, &**right].concat().into(), Ty::NONE));
        }
        let Some((left, right)) = left.as_str().zip(right.as_str()) else { return Ok(Value::Unset) };
        self.allocate_text(left.len() + right.len())?;
        Ok(Value::text([left, right].concat()))
    }
}

/// `None` where the result is no integer, or too large for one.
#[inline(always)]
pub(super) fn integers(operator: Arithmetic, left: i64, right: i64) -> Option<i64> {
    match operator {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Divide => None,
        Arithmetic::Div => left.checked_div_euclid(right),
        // The remainder has the sign of the divisor (12.1).
        Arithmetic::Mod => left.checked_rem_euclid(right).map(|rest| rest * right.signum()),
        Arithmetic::Power => left.checked_pow(u32::try_from(right).ok()?),
    }
}

#[inline(always)]
pub(super) fn reals<'w>(operator: Arithmetic, left: f64, right: f64) -> Value<'w> {
    match operator {
        Arithmetic::Add => Value::real(left + right),
        Arithmetic::Subtract => Value::real(left - right),
        Arithmetic::Multiply => Value::real(left * right),
        Arithmetic::Divide => Value::real(left / right),
        Arithmetic::Power => Value::real(left.powf(right)),
        Arithmetic::Div | Arithmetic::Mod => {
            integers(operator, left as i64, right as i64).map_or(Value::Unset, Value::integer)
        }
    }
}
