//! The statements of [simple](crate::ir::Function::is_simple) functions.

use super::word::{Word, sort, sound};
use super::{Code, Compiler, Machine};
use crate::eval::Evaluator;
use crate::eval::value::Ty;
use crate::ir::{Logical, Loop, Node, Statement};

enum Step {
    Assign(usize, Code),
    Return(Code),
    If(Code, Vec<Step>, Vec<Step>),
    Other(Code),
}

#[inline(always)]
fn run<'w>(steps: &'w [Step], machine: &mut Machine<'_, 'w>) -> Word {
    for step in steps {
        let flow = match step {
            Step::Assign(variable, value) => {
                let word = sound!(value.run(machine));
                machine.set(*variable, word);
                continue;
            }
            Step::Return(value) => return value.run(machine),
            Step::If(condition, then, otherwise) => {
                let is_met = sound!(condition.run(machine)).is(Logical::True);
                match &**(if is_met { then } else { otherwise }) {
                    [] => continue,
                    [Step::Return(value)] => return value.run(machine),
                    branch => run_branch(branch, machine),
                }
            }
            Step::Other(code) => code.run(machine),
        };
        if flow.sort() != sort::NEXT {
            return flow;
        }
    }
    Word::NEXT
}

#[inline(never)]
fn run_branch<'w>(steps: &'w [Step], machine: &mut Machine<'_, 'w>) -> Word {
    run(steps, machine)
}

impl Compiler<'_> {
    /// What a function returns.
    pub(super) fn body(&mut self, statements: &[Statement]) -> Code {
        let mut steps = self.steps(statements);
        match steps.pop() {
            Some(Step::Return(value)) if steps.is_empty() => {
                self.scope.assigned.clear();
                return value;
            }
            last => steps.extend(last),
        }
        Code::new(steps, |steps, machine| match run(steps, machine) {
            Word::NEXT => Word::UNSET,
            result => result,
        })
    }

    fn steps(&mut self, statements: &[Statement]) -> Vec<Step> {
        let mut steps = Vec::new();
        self.add_steps(statements, &mut steps);
        steps
    }

    fn add_steps(&mut self, statements: &[Statement], steps: &mut Vec<Step>) {
        for statement in statements {
            if matches!(steps.last(), Some(Step::Return(_))) {
                return;
            }
            if self.deeper(|compiler| compiler.add_step(statement, steps)).is_none() {
                steps.push(Step::Return(Code::FAILED));
            }
        }
    }

    fn add_step(&mut self, statement: &Statement, steps: &mut Vec<Step>) {
        let step = match statement {
            Statement::Assign(place, value) => {
                let value = self.expression(value);
                Step::Assign(self.assigned(place.slot), self.converted(value, &place.coercion))
            }
            Statement::Return(value) => {
                let value = self.expression(value);
                // `x := value; RETURN (x);`
                let is_its_value = |last: &mut Step| matches!((last, &value), (Step::Assign(a, _), Code::Variable(b)) if a == b);
                match steps.pop_if(is_its_value) {
                    Some(Step::Assign(_, value)) => Step::Return(value),
                    _ => Step::Return(value),
                }
            }
            Statement::If(condition, then, otherwise) => match self.expression(condition) {
                Code::Literal(truth) if !truth.has_failed() => {
                    return self
                        .add_steps(if truth.truth() == Logical::True { then } else { otherwise }, steps);
                }
                condition => Step::If(condition, self.steps(then), self.steps(otherwise)),
            },
            Statement::Case(selector, arms, otherwise) => Step::Other(self.case(selector, arms, otherwise)),
            Statement::Repeat(repeat) => Step::Other(self.repeat(repeat)),
            Statement::Call(..) | Statement::Escape | Statement::Skip => Step::Return(Code::FAILED),
        };
        steps.push(step);
    }

    fn assigned(&mut self, slot: u32) -> usize {
        let variable = self.variable(slot);
        if !self.scope.assigned.contains(&variable) {
            self.scope.assigned.push(variable);
        }
        variable
    }

    fn case(
        &mut self,
        selector: &Node,
        arms: &[(Vec<Node>, Vec<Statement>)],
        otherwise: &[Statement],
    ) -> Code {
        let mut arm = |(labels, body): &(Vec<Node>, Vec<Statement>)| {
            (labels.iter().map(|label| self.expression(label)).collect::<Vec<_>>(), self.steps(body))
        };
        let arms: Vec<_> = arms.iter().map(&mut arm).collect();
        let operands = (self.expression(selector), arms, self.steps(otherwise));
        Code::new(operands, |(selector, arms, otherwise), machine| {
            let selector = sound!(selector.run(machine));
            for (labels, body) in arms {
                for label in labels {
                    let label = sound!(label.run(machine));
                    if sound!(machine.relation(selector, label, Evaluator::equal)).truth() == Logical::True {
                        return run_branch(body, machine);
                    }
                }
            }
            run_branch(otherwise, machine)
        })
    }

    fn repeat(&mut self, repeat: &Loop) -> Code {
        let Some((slot, [first, last, _])) = repeat.counting_by_one() else { return Code::FAILED };
        let (first, last, counter) = (self.expression(first), self.expression(last), self.variable(*slot));
        Code::new((first, last, self.steps(&repeat.body)), move |(first, last, body), machine| {
            let (start, last) = (first.run(machine), last.run(machine));
            let Some((first, last)) = start.as_integer().zip(last.as_integer()) else { return Word::FAILED };
            for count in first..=last {
                if machine.evaluator.charge(1).is_err() {
                    return Word::FAILED;
                }
                machine.set(counter, if count == first { start } else { Word::integer(count, Ty::NONE) });
                let flow = run(body, machine);
                if flow.sort() != sort::NEXT {
                    return flow;
                }
            }
            Word::NEXT
        })
    }
}
