//! Why a rule is false: which part of it decided, and the values that this part saw.

mod calls;
mod conditions;
mod operands;
mod seen;

use stepcheck_express::ast::{Span, Symbol};
use stepcheck_express::{EntityId, Named};
use stepcheck_model::internal::Role;

pub use self::seen::Seen;
use crate::eval::Evaluator;
use crate::ir::{GlobalRule, Logical, Node, Op};

#[derive(Debug, Default)]
pub struct Cause {
    /// The part that decided, if it is less than the whole.
    pub part: Option<Span>,
    /// The most telling first.
    pub facts: Vec<Fact>,
    /// The false part tests for a type that the schema lacks.
    pub names_no_type: bool,
}

/// A span is the text of an expression in the schema.
#[derive(Debug)]
pub enum Fact {
    Value(Operand, Seen),
    /// An aggregate whose members were counted.
    Size(Operand, Seen),
    /// Of the types that the rule asks about, the value is of `found`, or else of none of `asked`.
    Type {
        value: Seen,
        found: Vec<Named>,
        asked: Vec<Named>,
    },
    /// A query selects these members.
    Selected {
        source: Operand,
        members: Seen,
    },
    /// No member meets a query's condition.
    SelectedNone {
        source: Operand,
        among: Seen,
        condition: Span,
    },
    /// Every member had to meet the condition, and these do not.
    Missed {
        source: Operand,
        members: Seen,
        condition: Span,
    },
    /// A function that collects values in a set met this one again.
    Repeated(Seen),
    /// A condition in a function that gave its result.
    Condition {
        function: String,
        condition: Span,
        truth: Logical,
    },
    /// These only say something together, as the two sides of a comparison do.
    Together(Vec<Fact>),
}

/// What a value was read from.
#[derive(Debug)]
pub enum Operand {
    /// An attribute of the instance at this row.
    Attribute(u32, Symbol),
    Users(u32, Role),
    Extent(EntityId),
    /// Any other expression.
    Text(Span),
}

impl Cause {
    /// Why `node`, a part of a rule, has the value `truth`.
    pub(crate) fn new<'w>(
        evaluator: &mut Evaluator<'w>,
        selections: &'w [Node],
        node: &'w Node,
        truth: Logical,
    ) -> Cause {
        let mut tracer = Tracer { selections, calls: 0, runs: 0, names_no_type: false };
        let part = conditions::deciding_part(evaluator, node, truth);
        let facts = tracer.why(evaluator, node, truth);
        Cause { part: Some(part), facts, names_no_type: tracer.names_no_type }
    }

    /// Why `node` is false, if it is only a variable that the rule's statements set, as in `WHERE wr1: pass`.
    pub(crate) fn of_variable<'w>(
        evaluator: &mut Evaluator<'w>,
        rule: &'w GlobalRule,
        node: &Node,
    ) -> Option<Cause> {
        let variable = if let Op::Not = node.op { &node.args[0] } else { node };
        let Op::Local(slot) = variable.op else { return None };
        let mut tracer = Tracer { selections: &rule.selections, calls: 0, runs: 0, names_no_type: false };
        let facts = tracer.last_change(evaluator, &rule.setup, slot)?;
        Some(Cause { part: None, facts, names_no_type: false })
    }
}

struct Tracer<'w> {
    selections: &'w [Node],
    /// The functions that are being followed, and all that have been.
    calls: usize,
    runs: usize,
    names_no_type: bool,
}
