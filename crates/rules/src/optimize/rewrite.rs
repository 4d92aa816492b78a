//! Rewrites that keep a rule's meaning and save work. None of them knows any schema.

use stepcheck_express::Schema;
use stepcheck_express::ast::Span;

use super::native;
use crate::ir::{
    Arithmetic, Builtin, Callee, Comparison, Ids, Join, JoinMode, Lookup, Node, OTHER_VARIABLES, Op, Query,
    Slot, TypeName, bit,
};

/// An operand is worth caching from this cost on.
const WORTH_CACHING: u32 = 8;

/// A rough measure of the work in a node.
fn cost(node: &Node) -> u32 {
    let inner = node.args.iter().fold(0_u32, |sum, arg| sum.saturating_add(cost(arg)));
    match node.op {
        Op::Cached(_) | Op::Once(_) => 1,
        Op::Query(_) | Op::Count(..) => inner.saturating_mul(2).saturating_add(8),
        Op::Call(_) | Op::Construct(_) | Op::Join => inner.saturating_add(40),
        Op::UsedIn(_) | Op::Arithmetic(_) | Op::Aggregate => inner.saturating_add(3),
        Op::Attribute(_) => inner.saturating_add(2),
        _ => inner.saturating_add(1),
    }
}

/// The `x` of `TYPEOF(x)`. A test for one name looks at the whole instance, even after `x\entity`.
fn typed_operand(node: &Node) -> Option<&Node> {
    matches!(node.op, Op::Builtin(Builtin::TypeOf) | Op::PartialTypes(_)).then(|| &node.args[0])
}

/// Builds nodes in their cheapest form, as the compiler comes to them.
pub(crate) struct Rewriter<'a> {
    pub schema: &'a Schema,
    pub ids: &'a Ids,
    /// Keeps to the rewrites that define a reading of the standard.
    pub as_written: bool,
}

impl Rewriter<'_> {
    /// Flattens a chain of AND or of OR, and puts its cheap operands first.
    pub fn connective(&self, op: Op, left: Node, right: Node, span: Span) -> Node {
        let mut operands = Vec::new();
        for operand in [left, right] {
            if std::mem::discriminant(&operand.op) == std::mem::discriminant(&op) {
                operands.extend(operand.args);
            } else {
                operands.push(operand);
            }
        }
        // A nested function may change variables. Among operands of like cost the written order
        // stays, as an early one often guards a later one.
        if !self.as_written && operands.iter().all(|operand| operand.free & OTHER_VARIABLES == 0) {
            operands.sort_by_cached_key(|operand| cost(operand) >= 40);
        }
        Node::new(op, operands, span)
    }

    /// `'NAME' IN TYPEOF(x)` becomes a bit test.
    pub fn membership(&self, item: Node, aggregate: Node, span: Span) -> Node {
        match (typed_operand(&aggregate).cloned(), &item.op) {
            (Some(operand), Op::Text(name)) => {
                Node::new(Op::IsA(TypeName::new(self.schema, name)), [operand], span)
            }
            (Some(operand), _) => Node::new(Op::HasType, [item, operand], span),
            (None, _) => Node::new(Op::In, [item, aggregate], span),
        }
    }

    /// Counts without building what is counted.
    pub fn size_of(&self, operand: Node, span: Span) -> Node {
        if let (Op::Arithmetic(Arithmetic::Multiply), [left, right]) = (&operand.op, &*operand.args) {
            for (names, types) in [(left, right), (right, left)] {
                if let (Some(names), Some(value)) = (self.type_names(names.bare()), typed_operand(types)) {
                    return Node::new(Op::CountTypes(names.into()), [value.clone()], span);
                }
            }
        }
        match operand.op {
            Op::Query(query) => Node::new(Op::Count(query, usize::MAX), operand.args, span),
            _ => Node::new(Op::Builtin(Builtin::SizeOf), [operand], span),
        }
    }

    /// The distinct types that a list of strings names.
    fn type_names(&self, list: &Node) -> Option<Vec<TypeName>> {
        let mut names = Vec::new();
        for member in matches!(list.op, Op::Aggregate).then_some(&list.args)? {
            let Op::Text(text) = &member.op else { return None };
            let name = TypeName::new(self.schema, text);
            if !names.contains(&name) {
                names.push(name);
            }
        }
        Some(names)
    }

    /// An entity value made of constants, such as `dummy_gri || direction([1.0, 0.0, 0.0])`, is built once.
    pub fn build_once(&self, node: Node) -> Node {
        if self.as_written || node.free != 0 || !matches!(node.op, Op::Construct(_) | Op::Join) {
            return node;
        }
        let span = node.span;
        Node::new(Op::Once(self.ids.next()), [node], span)
    }

    /// A count that is compared with `n` need not go past `n + 1`.
    pub fn limit_count(&self, mut node: Node) -> Node {
        if let (Op::Compare(_), false) = (&node.op, self.as_written)
            && let [Node { op: Op::Count(_, limit), .. }, Node { op: Op::Integer(bound @ 0..), .. }] =
                &mut *node.args
        {
            *limit = usize::try_from(*bound).map_or(usize::MAX, |bound| bound.saturating_add(1));
        }
        node
    }

    /// Gives a query a lookup and caches. `slots` counts those of the frame, which the caches add to.
    pub fn plan_query(
        &self,
        slots: &mut Slot,
        mut query: Query,
        source: Node,
        mut condition: Node,
        span: Span,
    ) -> Node {
        if !self.as_written && condition.free & OTHER_VARIABLES == 0 && bit(query.variable) != OTHER_VARIABLES
        {
            if matches!(source.op, Op::Extent(_) | Op::Selection(_) | Op::Local(_)) {
                query.lookup =
                    condition.conjuncts().iter().find_map(|conjunct| self.lookup(query.variable, conjunct));
            }
            self.hoist(slots, &mut condition, &mut query);
        }
        Node::new(Op::Query(Box::new(query)), [source, condition], span)
    }

    /// Caches the costly operands that read neither the query's variable nor one bound inside it.
    fn hoist(&self, slots: &mut Slot, node: &mut Node, query: &mut Query) {
        if node.free < bit(query.variable) && !matches!(node.op, Op::Repeat) {
            if cost(node.bare()) >= WORTH_CACHING && !matches!(node.op, Op::Once(_)) {
                let op = if node.free == 0 {
                    Op::Once(self.ids.next())
                } else {
                    query.cached.push(*slots);
                    *slots += 1;
                    Op::Cached(*slots - 1)
                };
                let operand = std::mem::replace(node, Node::leaf(Op::Unset, node.span));
                *node = Node::new(op, [operand], node.span);
            }
        } else {
            node.args.iter_mut().for_each(|arg| self.hoist(slots, arg, query));
        }
    }

    /// How to find the members for which `conjunct` can be true, without trying them all.
    fn lookup(&self, variable: Slot, conjunct: &Node) -> Option<Lookup> {
        let [left, right] = &*conjunct.args else { return None };
        let is_key = |node: &Node| node.free == bit(variable);
        let is_probe = |node: &Node| node.free != 0 && node.free < bit(variable);
        let (key, probe, key_is_left) = match () {
            () if is_key(left) && is_probe(right) => (left, right, true),
            () if is_probe(left) && is_key(right) => (right, left, false),
            () => return None,
        };
        let mode = match (&conjunct.op, key_is_left) {
            (Op::Same, _) => JoinMode::Same,
            (Op::Compare(Comparison::Equal), _) => JoinMode::Equal,
            (Op::In, true) => JoinMode::KeyInProbe,
            (Op::In, false) => JoinMode::ProbeInKey,
            (&Op::Call(Callee::Global(id)), false)
                if matches!(key.op, Op::Local(_)) && native::relates_to_contexts(self.schema, id) =>
            {
                return Some(Lookup::Contexts(id, probe.clone()));
            }
            _ => return None,
        };
        Some(Lookup::Index(Box::new(Join {
            id: self.ids.next(),
            key: key.clone(),
            probe: probe.clone(),
            mode,
        })))
    }

    /// In `v := v + x`, moves `v` out of its slot if nothing else in the expression reads it.
    pub fn take_in_place(&self, slot: Slot, value: &mut Node) {
        let (Op::Arithmetic(_), [left, right]) = (&value.op, &mut *value.args) else { return };
        if self.as_written || right.free & (bit(slot) | OTHER_VARIABLES) != 0 {
            return;
        }
        match left.op {
            Op::Local(own) if own == slot => left.op = Op::Take(slot),
            _ => self.take_in_place(slot, left),
        }
    }
}
