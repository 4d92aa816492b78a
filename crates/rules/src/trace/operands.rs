//! The values of operands, and for a count also what was counted.

use stepcheck_express::AggregateKind;

use super::conditions::together;
use super::{Fact, Operand, Seen, Tracer};
use crate::eval::{Evaluator, Value};
use crate::ir::{Builtin, Logical, Node, Op, Query};

fn is_literal(node: &Node) -> bool {
    match node.bare() {
        Node { op: Op::Aggregate, args, .. } => args.iter().all(is_literal),
        node => matches!(node.op, Op::Integer(_) | Op::Real(_) | Op::Text(_) | Op::Item(..) | Op::Logical(_)),
    }
}

fn operand<'w>(evaluator: &mut Evaluator<'w>, node: &'w Node) -> Operand {
    let node = node.bare();
    match node.op {
        Op::Attribute(key) if let Ok(Value::Instance(row)) = evaluator.eval(&node.args[0]) => {
            Operand::Attribute(row, key.symbol)
        }
        Op::UsedIn(role) if let Ok(Value::Instance(row)) = evaluator.eval(&node.args[0]) => {
            Operand::Users(row, role)
        }
        Op::Extent(entity) => Operand::Extent(entity),
        _ => Operand::Text(node.span),
    }
}

fn seen<'w>(evaluator: &Evaluator<'w>, members: Vec<Value<'w>>) -> Seen {
    Seen::new(evaluator, &Value::aggregate(AggregateKind::Bag, members))
}

/// The members that meet a query's condition.
fn selected<'w>(
    evaluator: &mut Evaluator<'w>,
    query: &'w Query,
    source: &Value<'w>,
    condition: &'w Node,
) -> Option<Vec<Value<'w>>> {
    let mut found = Vec::new();
    let collect = |member: &Value<'w>| {
        found.push(member.clone());
        true
    };
    evaluator.select::<true>(query, source, condition, collect).ok()?;
    Some(found)
}

/// Puts `outer` behind the facts about one member, unless these only give its type.
fn around(outer: Fact, mut inner: Vec<Fact>) -> Vec<Fact> {
    let place = usize::from(inner.first().is_some_and(|fact| !matches!(fact, Fact::Type { .. })));
    inner.insert(place, outer);
    inner
}

impl<'w> Tracer<'w> {
    /// The query whose members `node` counts, with its source and its condition.
    fn counted(&self, node: &'w Node) -> Option<(&'w Query, &'w [Node])> {
        let node = match node.bare() {
            Node { op: Op::Builtin(Builtin::SizeOf), args, .. } => match args[0].bare() {
                &Node { op: Op::Selection(index), .. } => &self.selections[index],
                query => query,
            },
            count @ Node { op: Op::Count(..), .. } => count,
            _ => return None,
        };
        if let Op::Query(query) | Op::Count(query, _) = &node.op { Some((query, &node.args)) } else { None }
    }

    pub(super) fn show(&mut self, evaluator: &mut Evaluator<'w>, node: &'w Node) -> Vec<Fact> {
        let node = node.bare();
        let inner = node.args.first().map(|inner| &inner.bare().op);
        match (&node.op, inner) {
            _ if is_literal(node) => Vec::new(),
            _ if let Some((query, args)) = self.counted(node) => {
                self.count(evaluator, query, args).unwrap_or_default()
            }
            (Op::Builtin(Builtin::SizeOf | Builtin::HiIndex), _) => {
                match evaluator.known_members(&node.args[0]) {
                    Ok(value) if value.size().is_some() => {
                        vec![Fact::Size(operand(evaluator, &node.args[0]), Seen::new(evaluator, &value))]
                    }
                    _ => self.show(evaluator, &node.args[0]),
                }
            }
            (Op::CountTypes(names), _) => self.types(evaluator, &node.args[0], names),
            (Op::Builtin(Builtin::TypeOf | Builtin::TypeOfKnown), _) => self.show(evaluator, &node.args[0]),
            (Op::Arithmetic(_), Some(Op::Count(..) | Op::Arithmetic(_) | Op::Builtin(Builtin::SizeOf))) => {
                together(node.args.iter().map(|it| self.show(evaluator, it)).collect::<Vec<_>>())
            }
            _ => {
                let value = evaluator.eval(node).ok();
                value
                    .map(|value| Fact::Value(operand(evaluator, node), Seen::new(evaluator, &value)))
                    .into_iter()
                    .collect()
            }
        }
    }

    fn count(
        &mut self,
        evaluator: &mut Evaluator<'w>,
        query: &'w Query,
        args: &'w [Node],
    ) -> Option<Vec<Fact>> {
        let (all, condition) = (evaluator.known_members(&args[0]).ok()?, &args[1]);
        if all.size()? == 0 {
            // An inner query may have left nothing.
            return Some(match args[0].bare() {
                Node { op: Op::Query(inner), args, .. } => {
                    crate::stack::with_stack(|| self.count(evaluator, inner, args))?
                }
                source => vec![Fact::Size(operand(evaluator, source), Seen::new(evaluator, &all))],
            });
        }
        let (found, source) = (selected(evaluator, query, &all, condition)?, operand(evaluator, &args[0]));
        if let Some(first) = found.first() {
            let inner = self.why_member(evaluator, query, condition, first.clone());
            return Some(around(Fact::Selected { source, members: seen(evaluator, found) }, inner));
        }
        let none =
            Fact::SelectedNone { source, among: Seen::new(evaluator, &all), condition: condition.span };
        let only = evaluator.member(&all, 0).ok().filter(|_| all.size() == Some(1));
        let mut facts =
            only.map(|only| self.why_member(evaluator, query, condition, only)).unwrap_or_default();
        facts.push(none);
        Some(facts)
    }

    fn why_member(
        &mut self,
        evaluator: &mut Evaluator<'w>,
        query: &'w Query,
        condition: &'w Node,
        member: Value<'w>,
    ) -> Vec<Fact> {
        evaluator.set(query.variable, member);
        evaluator.test(condition).map(|truth| self.why(evaluator, condition, truth)).unwrap_or_default()
    }

    /// For `SIZEOF(QUERY(x <* all | …)) = SIZEOF(all)`: the members that the query leaves out.
    pub(super) fn missed(&mut self, evaluator: &mut Evaluator<'w>, sides: &'w [Node]) -> Option<Vec<Fact>> {
        let [left, right] = sides else { return None };
        let ((query, args), size) =
            self.counted(left).map(|it| (it, right)).or_else(|| Some((self.counted(right)?, left)))?;
        let (all, condition) = (evaluator.eval(&args[0]).ok()?, &args[1]);
        if is_literal(size) || evaluator.eval(size).ok()?.as_integer()? != all.size()? as i64 {
            return None;
        }
        evaluator.forget_cached(query);
        let mut missed = evaluator.members(&all).ok()?;
        missed.retain(|member| {
            evaluator.set(query.variable, member.clone());
            evaluator.test(condition).is_ok_and(|truth| truth != Logical::True)
        });
        let mut facts = self.why_member(evaluator, query, condition, missed.first()?.clone());
        let source = operand(evaluator, &args[0]);
        facts.insert(0, Fact::Missed { source, members: seen(evaluator, missed), condition: condition.span });
        Some(facts)
    }
}
