//! A condition on one instance or value, and what its outcome is for.

use std::sync::Arc;

use crate::eval::{Eval, Evaluator, Value};
use crate::ir::{GlobalRule, Logical, Node, Op, Rule, Slot};

#[derive(Clone, Copy)]
pub(super) struct Test<'w> {
    pub condition: &'w Node,
    pub variable: Slot,
    pub frame: usize,
    pub purpose: Purpose<'w>,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose<'w> {
    /// It must not be FALSE.
    Where(&'w Rule),
    /// Where it is TRUE, the instance belongs to the answer of this query.
    Query(QueryId),
}

/// The places of a global rule in its schema, and of a selection in that rule.
pub(super) type QueryId = (usize, usize);

/// A [`Test`] that outlasts a file.
pub(super) enum SharedTest {
    Where(Arc<Rule>),
    Query(Arc<GlobalRule>, QueryId),
}

impl SharedTest {
    #[inline]
    pub fn get(&self) -> Test<'_> {
        match self {
            SharedTest::Where(rule) => Test::of_rule(rule),
            SharedTest::Query(rule, id) => Test::of_query(rule, *id),
        }
    }

    pub fn is_rule(&self) -> bool {
        matches!(self, SharedTest::Where(_))
    }
}

impl<'w> Test<'w> {
    pub fn of_rule(rule: &'w Rule) -> Test<'w> {
        Test { condition: &rule.condition, variable: 0, frame: rule.frame, purpose: Purpose::Where(rule) }
    }

    pub fn of_query(rule: &'w GlobalRule, id: QueryId) -> Test<'w> {
        let selection = &rule.selections[id.1];
        let variable = if let Op::Query(query) = &selection.op { query.variable } else { 0 };
        Test { condition: &selection.args[1], variable, frame: rule.setup.frame, purpose: Purpose::Query(id) }
    }

    /// Gives its variable a value.
    #[inline(always)]
    pub fn start(&self, evaluator: &mut Evaluator<'w>, value: Value<'w>) {
        evaluator.reserve(self.frame);
        evaluator.set(self.variable, value);
    }

    #[inline(always)]
    pub fn run(&self, evaluator: &mut Evaluator<'w>, value: Value<'w>) -> Eval<Logical> {
        self.start(evaluator, value);
        evaluator.attempt(self.condition, |evaluator| evaluator.test(self.condition))
    }

    /// The value of the condition that calls for something.
    #[inline(always)]
    pub fn notable(&self) -> Logical {
        matches!(self.purpose, Purpose::Query(_)).into()
    }
}
