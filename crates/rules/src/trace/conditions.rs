//! From a logical expression to the facts that give it its value.

use stepcheck_express::Named;
use stepcheck_express::ast::Span;

use super::{Fact, Seen, Tracer};
use crate::eval::Evaluator;
use crate::ir::{Builtin, Logical, Node, Op, TypeName};
use crate::stack::with_stack;

/// The operand of an AND or an OR that gives it the value `truth` whatever the others are.
fn decisive<'w>(evaluator: &mut Evaluator<'w>, node: &'w Node, truth: Logical) -> Option<&'w Node> {
    matches!((&node.op, truth), (Op::And, Logical::False) | (Op::Or, Logical::True)).then_some(())?;
    node.args.iter().find(|operand| evaluator.test(operand) == Ok(truth))
}

pub(super) fn deciding_part<'w>(evaluator: &mut Evaluator<'w>, mut node: &'w Node, truth: Logical) -> Span {
    while let Some(operand) = decisive(evaluator, node.bare(), truth) {
        node = operand;
    }
    node.span
}

/// Joins the most telling fact of each list, and keeps the others behind it.
pub(super) fn together(lists: impl IntoIterator<Item = Vec<Fact>>) -> Vec<Fact> {
    let (mut firsts, mut rest) = (Vec::new(), Vec::new());
    for list in lists {
        let mut facts = list.into_iter();
        firsts.extend(facts.next());
        rest.extend(facts);
    }
    let head = if firsts.len() > 1 { vec![Fact::Together(firsts)] } else { firsts };
    head.into_iter().chain(rest).collect()
}

fn is_existence_test(node: &Node) -> bool {
    let node = if let Op::Not = node.bare().op { &node.bare().args[0] } else { node };
    matches!(node.bare().op, Op::Builtin(Builtin::Exists))
}

fn xor_operands<'w>(node: &'w Node, operands: &mut Vec<&'w Node>) {
    match node.bare() {
        Node { op: Op::Xor, args, .. } => {
            args.iter().for_each(|arg| with_stack(|| xor_operands(arg, operands)))
        }
        other => operands.push(other),
    }
}

impl<'w> Tracer<'w> {
    /// The facts for `node` having the value `truth`, the most telling first.
    pub(super) fn why(&mut self, evaluator: &mut Evaluator<'w>, node: &'w Node, truth: Logical) -> Vec<Fact> {
        let node = node.bare();
        with_stack(|| match &node.op {
            _ if let Some(operand) = decisive(evaluator, node, truth) => self.why(evaluator, operand, truth),
            Op::Not => self.why(evaluator, &node.args[0], !truth),
            Op::And | Op::Or => self.all_operands(evaluator, node, truth),
            Op::Xor => self.exclusive(evaluator, node),
            Op::Call(callee) => self.call(evaluator, node, *callee, truth),
            Op::IsA(name) => {
                self.names_no_type |= *name == TypeName::Never && truth == Logical::False;
                self.types(evaluator, &node.args[0], &[*name])
            }
            Op::Compare(_) if let Some(facts) = self.missed(evaluator, &node.args) => facts,
            Op::Builtin(Builtin::Exists)
            | Op::Compare(_)
            | Op::Same
            | Op::In
            | Op::Like
            | Op::Interval(..)
            | Op::HasType => {
                together(node.args.iter().map(|operand| self.show(evaluator, operand)).collect::<Vec<_>>())
            }
            _ => self.show(evaluator, node),
        })
    }

    /// In `NOT EXISTS(x) OR (x > 0)` the first operand only guards the second, so the last says most.
    fn all_operands(&mut self, evaluator: &mut Evaluator<'w>, node: &'w Node, truth: Logical) -> Vec<Fact> {
        let mut operands: Vec<&Node> = node.args.iter().collect();
        if operands.iter().all(|operand| is_existence_test(operand)) {
            return together(
                operands.into_iter().map(|it| self.why(evaluator, it, truth)).collect::<Vec<_>>(),
            );
        }
        operands.sort_by_key(|operand| (is_existence_test(operand), std::cmp::Reverse(operand.span.start)));
        let mut facts = Vec::new();
        for operand in operands {
            if evaluator.test(operand) == Ok(truth) {
                facts.append(&mut self.why(evaluator, operand, truth));
            }
        }
        facts
    }

    /// Where several alternatives hold, those that do not are beside the point.
    fn exclusive(&mut self, evaluator: &mut Evaluator<'w>, node: &'w Node) -> Vec<Fact> {
        let mut operands = Vec::new();
        xor_operands(node, &mut operands);
        let mut values: Vec<_> =
            operands.into_iter().filter_map(|it| Some((it, evaluator.test(it).ok()?))).collect();
        if values.iter().any(|&(_, truth)| truth == Logical::True) {
            values.retain(|&(_, truth)| truth == Logical::True);
        }
        together(values.into_iter().map(|(it, truth)| self.why(evaluator, it, truth)).collect::<Vec<_>>())
    }

    pub(super) fn types(
        &mut self,
        evaluator: &mut Evaluator<'w>,
        operand: &'w Node,
        names: &[TypeName],
    ) -> Vec<Fact> {
        let named = |name: &TypeName| match *name {
            TypeName::Entity(entity) => Some(Named::Entity(entity)),
            TypeName::Defined(ty) => Some(Named::Type(ty)),
            _ => None,
        };
        let asked: Vec<Named> = names.iter().filter_map(named).collect();
        match evaluator.eval(operand) {
            Ok(value) if !asked.is_empty() && !value.is_unset() => {
                let found =
                    names.iter().filter(|&&name| evaluator.is_a(&value, name) == Ok(true)).filter_map(named);
                vec![Fact::Type { found: found.collect(), value: Seen::new(evaluator, &value), asked }]
            }
            _ => self.show(evaluator, operand),
        }
    }
}
