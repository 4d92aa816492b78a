//! The number of users that an INVERSE attribute allows (9.2.1.3).

use stepcheck_express::{AggregateKind, AttributeId, AttributeKind, Schema, Type};
use stepcheck_model::internal::{Population, Size, constant};

use super::tally::Tally;
use crate::compile::is_expression;
use crate::eval::{Abort, Evaluator, Value};
use crate::outcome::{Outcome, OutcomeKind, Subject};
use crate::trace::Seen;

const EXACTLY_ONE: Size = Size { least: 1, most: 1, width: None };

pub(super) struct Inverse {
    pub id: AttributeId,
    /// As a rule: `entity.attribute`.
    name: String,
    /// The attribute through which it counts users, if its bounds are constants that allow none.
    optional_role: Option<u32>,
}

impl Inverse {
    pub fn new(schema: &Schema, id: AttributeId) -> Inverse {
        let attribute = &schema[id];
        let optional_role = match (&attribute.ty, attribute.kind) {
            (Type::Aggregate(any), AttributeKind::Inverse(inverse))
                if constant(any.lower) == Some(0) && !is_expression(any.upper) =>
            {
                Some(inverse.attribute.index() as u32)
            }
            _ => None,
        };
        Inverse { id, name: format!("{}.{}", schema[attribute.entity].name, attribute.name), optional_role }
    }

    /// For an instance whose users are all known. Every IFC point may have a style and a layer, and hardly any has.
    #[inline(always)]
    pub fn is_plainly_met(&self, population: &Population<'_>, row: u32) -> bool {
        let is_unused =
            |role| population.uses_of(row).binary_search_by_key(&role, |one| one.attribute).is_err();
        self.optional_role.is_some_and(is_unused)
    }

    /// False if it is known to be broken.
    #[inline(always)]
    pub fn holds<'w>(&'w self, evaluator: &mut Evaluator<'w>, row: u32, tally: &mut Tally<'w>) -> bool {
        if !evaluator.population.is_unsure(row) && self.is_plainly_met(evaluator.population, row) {
            tally.counts.evaluated += 1;
            return true;
        }
        holds_in_full(evaluator, row, self.id, &self.name, tally)
    }
}

#[inline(never)]
fn holds_in_full<'w>(
    evaluator: &mut Evaluator<'w>,
    row: u32,
    id: AttributeId,
    name: &'w str,
    tally: &mut Tally<'w>,
) -> bool {
    let evaluation = evaluator.evaluation;
    let attribute = &evaluator.schema[id];
    let subject = || Subject { attribute: Some(id), ..Subject::new(name, row) };
    let outcome = evaluator.attempt(attribute, |evaluator| {
        let size = match &attribute.ty {
            Type::Aggregate(aggregate) => {
                let mut bound = |bound| evaluator.bound(bound, &Value::Instance(row), id);
                Size::of_bounds(aggregate.kind, bound(aggregate.lower)?, bound(aggregate.upper)?)
            }
            _ => EXACTLY_ONE,
        };
        let count = evaluator.known_inverse_users(row, id).len();
        // Users that may be missing can only raise the count.
        let is_decided = count > size.most || count >= size.least && size.most == usize::MAX;
        if is_decided || evaluator.knows_inverse_users(row, id) {
            Ok((size, count))
        } else {
            Err(Abort::Skip)
        }
    });
    let Some((size, count)) =
        tally.count(outcome, evaluator, subject).filter(|(size, count)| !size.admits(*count))
    else {
        return true;
    };
    let users = Box::new(move || {
        let evaluator = Evaluator::new(evaluation);
        let users = evaluator.known_inverse_users(row, id);
        Seen::new(
            &evaluator,
            &Value::aggregate(
                AggregateKind::Bag,
                users.iter().map(|one| Value::Instance(one.user)).collect(),
            ),
        )
    });
    tally
        .outcomes
        .push(Outcome::new(subject(), OutcomeKind::Inverse { attribute: id, size, found: count, users }));
    false
}
