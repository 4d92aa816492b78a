//! What can still be said of a count when some members are faulty or may be missing.
//!
//! `SIZEOF(QUERY(p <* points | p.dim <> 3)) = 0` is FALSE as soon as one sound point has two dimensions,
//! whatever the others are.

use std::cmp::Ordering;

use stepcheck_express::AggregateKind;
use stepcheck_model::internal::AttributeSource;

use super::value::Order;
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::{Builtin, Comparison, Logical, Node, Op, Query};

impl<'w> Evaluator<'w> {
    /// The value of `count <comparison> bound`, where `count` was skipped, if its known members decide it.
    #[cold]
    pub(super) fn compare_known(
        &mut self,
        comparison: Comparison,
        count: &'w Node,
        bound: &'w Node,
    ) -> Eval<Logical> {
        let count = count.bare();
        if !matches!(count.op, Op::Count(..) | Op::Builtin(Builtin::SizeOf)) {
            return Err(Abort::Skip);
        }
        let bound = self
            .eval(bound)?
            .as_integer()
            .and_then(|bound| usize::try_from(bound).ok())
            .ok_or(Abort::Skip)?;
        let known = match &count.op {
            Op::Count(query, _) => self.known_selection(query, &count.args, bound.saturating_add(1))?,
            _ => self.known_members(&count.args[0])?,
        };
        let above = comparison.holds(Ordering::Greater);
        match known.size().unwrap_or(0).cmp(&bound) {
            Ordering::Greater => Ok(above.into()),
            Ordering::Equal if comparison.holds(Ordering::Equal) == above => Ok(above.into()),
            _ => Err(Abort::Skip),
        }
    }

    /// An aggregate of the members that `node` has for certain. Some of a list's own may be unknown.
    pub fn known_members(&mut self, node: &'w Node) -> Eval<Value<'w>> {
        let (node, population) = (node.bare(), self.population);
        match &node.op {
            Op::Query(query) => self.known_selection(query, &node.args, usize::MAX),
            Op::Extent(entity) => Ok(Value::Rows(population.extent(*entity), Order::File)),
            Op::Selection(index) if self.selections[*index].failure.is_none() => {
                Ok(Value::Rows(&self.selections[*index].rows, Order::File))
            }
            Op::UsedIn(role) if let Ok(Value::Instance(row)) = self.eval(&node.args[0]) => {
                self.users_value(population.known_users(row, *role), AggregateKind::Bag)
            }
            Op::Attribute(key)
                if let Ok(Value::Instance(row)) = self.eval(&node.args[0])
                    && let Some(plan) = population.plan(row)
                    && let Some(AttributeSource::Inverse(id)) = plan.source(self.schema, key) =>
            {
                self.users_value(self.known_inverse_users(row, id), AggregateKind::Bag)
            }
            _ => self.eval(node),
        }
    }

    fn known_selection(&mut self, query: &'w Query, args: &'w [Node], most: usize) -> Eval<Value<'w>> {
        let (source, mut members) = (self.known_members(&args[0])?, Vec::new());
        self.select::<true>(query, &source, &args[1], |member| {
            members.push(member.clone());
            members.len() < most
        })?;
        Ok(Value::aggregate(AggregateKind::Bag, members))
    }
}
