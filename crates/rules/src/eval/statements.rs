//! Statements (clause 13).

use super::value::Ty;
use super::{Eval, Evaluator, Value};
use crate::ir::{Arithmetic, Comparison, Logical, Loop, Node, Statement};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    Escape,
    Skip,
    Return,
}

/// Sees the statements of one function as they run. `()` sees nothing, and costs nothing.
pub(crate) trait Observer<'w> {
    fn before(&mut self, _: &mut Evaluator<'w>, _: &'w Statement) {}
    /// A branch of an IF starts.
    fn enter(&mut self, _condition: &'w Node, _: Logical) {}
    fn leave(&mut self) {}
}

impl Observer<'_> for () {}

impl<'w> Evaluator<'w> {
    pub(super) fn execute(
        &mut self,
        statements: &'w [Statement],
        observer: &mut impl Observer<'w>,
    ) -> Eval<Flow> {
        for statement in statements {
            observer.before(self, statement);
            let flow = match statement {
                Statement::If(condition, then, otherwise) => {
                    let truth = self.test(condition)?;
                    let branch = if truth == Logical::True { then } else { otherwise };
                    if branch.is_empty() {
                        continue;
                    }
                    observer.enter(condition, truth);
                    let flow = self.execute(branch, observer)?;
                    observer.leave();
                    flow
                }
                Statement::Assign(place, value) => {
                    let value = self.eval(value)?;
                    self.assign(place, value)?;
                    continue;
                }
                Statement::Return(value) => {
                    self.returned = self.eval(value)?;
                    Flow::Return
                }
                Statement::Repeat(repeat) => self.repeat(repeat, observer)?,
                Statement::Case(selector, arms, otherwise) => {
                    let body = self.case(selector, arms)?;
                    self.execute(body.unwrap_or(otherwise), observer)?
                }
                Statement::Call(callee, arguments, changed) => {
                    self.call_procedure(*callee, arguments, changed)?;
                    continue;
                }
                Statement::Escape => Flow::Escape,
                Statement::Skip => Flow::Skip,
            };
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn case(
        &mut self,
        selector: &'w Node,
        arms: &'w [(Vec<Node>, Vec<Statement>)],
    ) -> Eval<Option<&'w [Statement]>> {
        let selector = self.eval(selector)?;
        for (labels, body) in arms {
            for label in labels {
                let label = self.eval(label)?;
                if self.equal(&selector, &label)? == Logical::True {
                    return Ok(Some(body));
                }
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn repeat(&mut self, repeat: &'w Loop, observer: &mut impl Observer<'w>) -> Eval<Flow> {
        let Some((slot, [first, last, step])) = &repeat.counter else {
            loop {
                if let Some(flow) = self.turn(repeat, observer)? {
                    return Ok(flow);
                }
            }
        };
        let (mut counter, last, step) = (self.eval(first)?, self.eval(last)?, self.eval(step)?);
        // With an indeterminate bound or increment the body is not run (13.9.1).
        let direction = match step.as_real() {
            Some(step) if step > 0.0 => Comparison::LessEqual,
            Some(step) if step < 0.0 => Comparison::GreaterEqual,
            _ => return Ok(Flow::Next),
        };
        if let (&Value::Integer(first, ty), &Value::Integer(last, _), Value::Integer(1, _)) =
            (&counter, &last, &step)
        {
            for counter in first..=last {
                self.set(*slot, Value::Integer(counter, if counter == first { ty } else { Ty::NONE }));
                if let Some(flow) = self.turn(repeat, observer)? {
                    return Ok(flow);
                }
            }
            return Ok(Flow::Next);
        }
        while counter
            .as_real()
            .zip(last.as_real())
            .is_some_and(|(counter, last)| direction.holds((counter + 0.0).total_cmp(&(last + 0.0))))
        {
            self.set(*slot, counter.clone());
            if let Some(flow) = self.turn(repeat, observer)? {
                return Ok(flow);
            }
            counter = self.arithmetic(Arithmetic::Add, counter, Value::clone(&step))?;
        }
        Ok(Flow::Next)
    }

    /// One turn of a loop. Returns how to go on after the loop, if it ends.
    #[inline(always)]
    fn turn(&mut self, repeat: &'w Loop, observer: &mut impl Observer<'w>) -> Eval<Option<Flow>> {
        self.charge(1)?;
        if let Some(condition) = &repeat.while_condition
            && self.test(condition)? != Logical::True
        {
            return Ok(Some(Flow::Next));
        }
        Ok(match (self.execute(&repeat.body, observer)?, &repeat.until_condition) {
            (Flow::Return, _) => Some(Flow::Return),
            (Flow::Escape, _) => Some(Flow::Next),
            (_, Some(condition)) if self.test(condition)? == Logical::True => Some(Flow::Next),
            _ => None,
        })
    }
}
