//! Shows that a condition comes out well for all instances of a kind at once, by abstract interpretation.
//!
//! Many rules ask only for the types of what an instance leads to. If each `oriented_edge` of a file has an
//! `edge_curve` for its `edge_element`, no face can break the rule that asks for that.
//!
//! An expression gives all values that it can have in this file, and perhaps more. `None` means that nothing
//! is shown: the expression may meet a fault, or does something that is not followed here.

mod expressions;
mod functions;
mod possible;
mod slots;

use foldhash::HashMap;
use stepcheck_express::AttributeId;

use self::possible::{Kinds, Possible};
use crate::eval::{Evaluation, Evaluator};
use crate::ir::{Logical, Node, Slot};

/// Nodes, statements and kinds of operand that one proof may visit.
const MOST_STEPS: usize = 4000;
/// Nodes and statements inside one another.
const MOST_LEVELS: usize = 64;

pub(crate) struct Prover<'w> {
    /// It says what is of which type.
    evaluator: Evaluator<'w>,
    /// By kind and slot.
    slots: HashMap<(u32, u32), Option<Possible>>,
    derived: HashMap<(u32, AttributeId), Option<Possible>>,
    steps: usize,
    level: usize,
}

/// The variables of a rule or a function.
type Frame = [Possible];

impl<'w> Prover<'w> {
    pub fn new(evaluation: &'w Evaluation<'w>) -> Prover<'w> {
        let (slots, derived) = Default::default();
        Prover { evaluator: Evaluator::new(evaluation), slots, derived, steps: 0, level: 0 }
    }

    /// Whether `condition`, which reads only `variable`, has a value other than `truth` for each instance of
    /// a kind that was read.
    pub fn is_never(
        &mut self,
        truth: Logical,
        condition: &Node,
        (variable, frame): (Slot, usize),
        kind: u32,
    ) -> bool {
        let Some(kinds) = Kinds::of(kind) else { return false };
        let mut frame = vec![Possible::UNSET; frame];
        frame[variable as usize] = Possible::instance(kinds);
        self.steps = 0;
        self.value(condition, &mut frame).is_some_and(|value| !value.truths().has(truth))
    }

    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        (self.steps < MOST_STEPS && self.level < MOST_LEVELS).then_some(())?;
        (self.steps, self.level) = (self.steps + 1, self.level + 1);
        let result = work(self);
        self.level -= 1;
        result
    }
}
