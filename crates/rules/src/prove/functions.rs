//! The values that a function may return. Both branches of an IF are followed, unless its condition is settled.

use super::possible::{Interval, Possible, Sort, Truths};
use super::{Frame, Prover};
use crate::ir::{Coercion, Function, Logical, Loop, Op, Statement};
use stepcheck_express::AggregateKind;

/// Whether some run of the statements gets past their end.
type GoesOn = bool;

impl Prover<'_> {
    pub(super) fn call(&mut self, function: &Function, mut frame: Vec<Possible>) -> Option<Possible> {
        (function.pure && !function.encloses && function.native.is_none()).then_some(())?;
        for (argument, coercion) in frame.iter_mut().zip(&function.parameters) {
            *argument = coerced(*argument, coercion)?;
        }
        frame.resize(function.frame.max(frame.len()), Possible::UNSET);
        let mut result = Possible::NONE;
        let goes_on = self.statements(&function.body, &mut frame, &mut result)?;
        coerced(result.or_unset(goes_on), &function.result)
    }

    /// Adds what they may return to `result`.
    fn statements(
        &mut self,
        statements: &[Statement],
        frame: &mut Frame,
        result: &mut Possible,
    ) -> Option<GoesOn> {
        for statement in statements {
            if !self.deeper(|prover| prover.statement(statement, frame, result))? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn statement(
        &mut self,
        statement: &Statement,
        frame: &mut Frame,
        result: &mut Possible,
    ) -> Option<GoesOn> {
        match statement {
            Statement::Assign(place, value) if place.owner.is_none() && place.path.is_empty() => {
                frame[place.slot as usize] = coerced(self.value(value, frame)?, &place.coercion)?;
                Some(true)
            }
            Statement::Return(value) => {
                *result = result.or(self.value(value, frame)?)?;
                Some(false)
            }
            Statement::If(condition, then, otherwise) => match self.value(condition, frame)?.truths() {
                truths if !truths.has(Logical::True) => self.statements(otherwise, frame, result),
                truths if truths == Truths::from(Logical::True) => self.statements(then, frame, result),
                _ => {
                    let mut other = frame.to_vec();
                    match (
                        self.statements(then, frame, result)?,
                        self.statements(otherwise, &mut other, result)?,
                    ) {
                        (false, false) => return Some(false),
                        (false, true) => frame.copy_from_slice(&other),
                        (true, false) => {}
                        (true, true) => _ = widen(frame, &other)?,
                    }
                    Some(true)
                }
            },
            Statement::Repeat(repeat) => self.repeat(repeat, frame, result).map(|()| true),
            _ => None,
        }
    }

    /// Runs the body until the variables have all values that any number of turns can give them.
    fn repeat(&mut self, repeat: &Loop, frame: &mut Frame, result: &mut Possible) -> Option<()> {
        let (counter, [first, last, _]) = repeat.counting_by_one()?;
        self.value(first, frame)?;
        self.value(last, frame)?;
        loop {
            frame[*counter as usize] = Sort::Simple.into();
            let mut after = frame.to_vec();
            if !self.statements(&repeat.body, &mut after, result)? || !widen(frame, &after)? {
                return Some(());
            }
        }
    }
}

/// Returns whether any variable has gained a value.
fn widen(frame: &mut Frame, other: &Frame) -> Option<bool> {
    frame.iter_mut().zip(other).try_fold(false, |has_grown, (own, other)| {
        let before = std::mem::replace(own, own.or(*other)?);
        Some(has_grown || before != *own)
    })
}

fn coerced(value: Possible, coercion: &Coercion) -> Option<Possible> {
    match (value.sort, coercion) {
        (Sort::Aggregate(..), Coercion::Instance) => None,
        (Sort::Aggregate(size, members), Coercion::Aggregate(declared)) => {
            let is_plain = declared.kind != AggregateKind::Array
                && !matches!(declared.element, Coercion::Aggregate(_))
                && declared
                    .bounds
                    .iter()
                    .flatten()
                    .all(|bound| matches!(bound.op, Op::Integer(_) | Op::Unset));
            // A set loses its repeats.
            let sort = Sort::Aggregate(Interval { least: size.least.min(1), ..size }, Some(members?));
            is_plain.then_some(Possible { sort, ..value })
        }
        _ => Some(value),
    }
}
