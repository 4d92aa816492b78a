//! Follows a call to the statement that gave its result, with the values of that moment.
//!
//! In `REPEAT i := 2 TO n; p := p AND (e[i - 1].end :=: e[i].start); END_REPEAT; RETURN (p);` that is the turn
//! in which `p` changed.

use foldhash::HashMap;
use stepcheck_express::AggregateKind;

use super::conditions::together;
use super::{Fact, Operand, Seen, Tracer};
use crate::eval::{Evaluator, Observer, Value};
use crate::ir::{Arithmetic, Builtin, Callee, Function, Logical, Node, Op, Place, Slot, Statement};

/// Following a function runs it again, so both the depth and the number are bounded.
const MOST_CALLS: usize = 6;
const MOST_RUNS: usize = 24;
const MOST_CHANGES: usize = 32;

/// Whether a fact is in a function's own terms, which mean nothing to someone who has only the file.
fn is_about_variables(fact: &Fact) -> bool {
    match fact {
        Fact::Value(Operand::Text(_), _) | Fact::Size(Operand::Text(_), _) => true,
        Fact::Together(facts) => facts.iter().all(is_about_variables),
        _ => false,
    }
}

impl<'w> Tracer<'w> {
    pub(super) fn call(
        &mut self,
        evaluator: &mut Evaluator<'w>,
        node: &'w Node,
        callee: Callee,
        truth: Logical,
    ) -> Vec<Fact> {
        let mut facts = self.inside(evaluator, callee, &node.args).unwrap_or_default();
        let is_explained = facts.first().is_some_and(|fact| !is_about_variables(fact));
        let shown = node.args.iter().filter(|_| !is_explained);
        let mut arguments: Vec<_> = shown.map(|argument| self.show(evaluator, argument)).collect();
        if !facts.is_empty() {
            // `its kind is 'Brep'` says more than `Count is 0`.
            arguments.retain(|facts| matches!(facts.first(), Some(Fact::Value(Operand::Attribute(..), _))));
            facts.splice(..0, together(arguments.drain(..)));
        }
        facts.push(Fact::Value(Operand::Text(node.span), Seen::Logical(truth)));
        facts.extend(arguments.into_iter().flatten());
        facts
    }

    fn inside(
        &mut self,
        evaluator: &mut Evaluator<'w>,
        callee: Callee,
        arguments: &'w [Node],
    ) -> Option<Vec<Fact>> {
        if self.calls >= MOST_CALLS || self.runs >= MOST_RUNS {
            return None;
        }
        let (function, base) = evaluator.prepare(callee, arguments).ok()?;
        (self.calls, self.runs) = (self.calls + 1, self.runs + 1);
        let mut watch = Watch::new(self, function);
        let finished =
            function.native.is_none() && evaluator.run_observed(function, base, &mut watch).is_ok();
        let result = watch.result;
        evaluator.drop_frame(base);
        self.calls -= 1;
        finished.then_some(result)
    }

    /// Why the statements of a global rule last changed the logical variable in `slot`.
    pub(super) fn last_change(
        &mut self,
        evaluator: &mut Evaluator<'w>,
        setup: &'w Function,
        slot: Slot,
    ) -> Option<Vec<Fact>> {
        let mut watch = Watch::new(self, setup);
        evaluator.run_observed(setup, 0, &mut watch).ok()?;
        watch.changes.remove(&slot).filter(|facts| !facts.is_empty())
    }
}

struct Watch<'t, 'w> {
    tracer: &'t mut Tracer<'w>,
    function: &'w Function,
    /// The conditions around the running statement, each with its value.
    branches: Vec<(&'w Node, Logical)>,
    /// For each logical variable, why it last changed.
    changes: HashMap<Slot, Vec<Fact>>,
    changes_left: usize,
    repeated: Option<Seen>,
    result: Vec<Fact>,
}

impl<'w> Observer<'w> for Watch<'_, 'w> {
    fn enter(&mut self, condition: &'w Node, truth: Logical) {
        self.branches.push((condition, truth));
    }

    fn leave(&mut self) {
        self.branches.pop();
    }

    fn before(&mut self, evaluator: &mut Evaluator<'w>, statement: &'w Statement) {
        match statement {
            Statement::Assign(Place { owner: None, slot, path, .. }, value) if path.is_empty() => {
                self.assignment(evaluator, *slot, value);
            }
            Statement::Return(value) => {
                self.result = match value.op {
                    Op::Local(slot) => self.changes.remove(&slot).unwrap_or_default(),
                    _ => self.reasons(evaluator, value),
                };
                // A set that is compared by its size shows that something is not unique.
                let mut counts = false;
                value.walk(&mut |node| counts |= matches!(node.op, Op::Builtin(Builtin::SizeOf)));
                self.result.splice(..0, self.repeated.take().filter(|_| counts).map(Fact::Repeated));
            }
            _ => {}
        }
    }
}

impl<'t, 'w> Watch<'t, 'w> {
    fn new(tracer: &'t mut Tracer<'w>, function: &'w Function) -> Self {
        let (branches, changes, repeated, result) = Default::default();
        Watch { tracer, function, branches, changes, changes_left: MOST_CHANGES, repeated, result }
    }

    fn assignment(&mut self, evaluator: &mut Evaluator<'w>, slot: Slot, value: &'w Node) {
        let old = evaluator.get(slot).clone();
        match (&value.op, &*value.args) {
            (Op::Arithmetic(Arithmetic::Add), [Node { op: Op::Take(own) | Op::Local(own), .. }, member]) => {
                if *own == slot
                    && self.repeated.is_none()
                    && old.kind() == Some(AggregateKind::Set)
                    && let Ok(member) = evaluator.eval(member)
                    && evaluator.contains(&old, &member) == Ok(Logical::True)
                {
                    self.repeated = Some(Seen::new(evaluator, &member));
                }
            }
            // These may move a variable, so they cannot be evaluated twice.
            (Op::Arithmetic(_) | Op::Builtin(Builtin::Insert | Builtin::Remove), _) => {}
            _ if self.changes_left > 0
                && let Ok(Value::Logical(new, _)) = evaluator.eval(value)
                && (old.is_unset() || old.truth() != new) =>
            {
                self.changes_left -= 1;
                let reasons = self.reasons(evaluator, value);
                self.changes.insert(slot, reasons);
            }
            _ => {}
        }
    }

    /// Why a statement gives this value: its expression or, for a plain TRUE or FALSE, the conditions around it.
    fn reasons(&mut self, evaluator: &mut Evaluator<'w>, value: &'w Node) -> Vec<Fact> {
        let conditions = match value.op {
            Op::Logical(_) => self.branches.iter().rev().take(2).copied().collect(),
            _ => Vec::from_iter(evaluator.test(value).ok().map(|truth| (value, truth))),
        };
        let mut facts = Vec::new();
        for &(condition, truth) in &conditions {
            match condition.op {
                Op::Local(slot) if let Some(mut earlier) = self.changes.remove(&slot) => {
                    facts.append(&mut earlier)
                }
                _ => facts.append(&mut self.tracer.why(evaluator, condition, truth)),
            }
        }
        let function = &self.function.name;
        let decisive =
            conditions.first().filter(|(condition, _)| !matches!(condition.op, Op::Call(_) | Op::Local(_)));
        facts.extend(decisive.map(|&(condition, truth)| Fact::Condition {
            function: function.clone(),
            condition: condition.span,
            truth,
        }));
        facts
    }
}
