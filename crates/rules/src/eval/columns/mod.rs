//! Evaluates one condition for many instances at once, an operation at a time.
//!
//! For `axis.dim = 3` and 200 placements it reads 200 axes, calls `dim` once for all of them, and compares
//! 200 numbers. Finding an attribute and entering a function, which are most of the work, are so done once.
//! Each instance is a *lane*, and a *column* has a value for each lane that takes part.
//!
//! Only the order of the work is its own: values come from the operations of the [`Evaluator`]. A lane that
//! meets a fault or a limit gets [`FAILED`], and the caller evaluates that instance alone.

mod attributes;
mod calls;
mod cross_product;
mod derived;
mod expressions;
mod queries;
mod statements;

pub(super) use self::derived::DerivedValues;
use super::{Evaluator, Value};
use crate::ir::{Logical, Node, Slot, bit};
use crate::stack::with_stack_for_a_call;

/// More would not stay in the processor's cache.
pub(crate) const MOST_LANES: usize = 256;

/// Past these steps all lanes fail. That bounds the memory of the columns, and the time lost on a function
/// that all lanes call alike, whose result the evaluator would have remembered.
const STEPS: i64 = 100_000;
const STEPS_PER_LANE: i64 = 256;

const FAILED: Value<'static> = Value::Vacant;

type Column<'w> = Vec<Value<'w>>;

/// The lanes that take part, as places in the columns of the variables.
type Lanes = [u32];

struct Columns<'e, 'w> {
    evaluator: &'e mut Evaluator<'w>,
    frame: Frame<'w>,
    calls: usize,
}

struct Frame<'w> {
    /// By slot. One that is empty is `?` in every lane.
    variables: Vec<Column<'w>>,
    lanes: usize,
}

impl<'w> Frame<'w> {
    fn new(slots: usize, lanes: usize) -> Frame<'w> {
        Frame { variables: vec![Vec::new(); slots], lanes }
    }

    fn all_lanes(&self) -> Vec<u32> {
        (0..self.lanes as u32).collect()
    }

    fn get(&self, slot: usize, lanes: &Lanes) -> Column<'w> {
        let (variable, mut column) = (&self.variables[slot], filled(Value::Unset, lanes.len()));
        if !variable.is_empty() {
            column.iter_mut().zip(lanes).for_each(|(value, &lane)| copy(&variable[lane as usize], value));
        }
        column
    }

    fn column_mut(&mut self, slot: Slot) -> &mut [Value<'w>] {
        let column = &mut self.variables[slot as usize];
        column.resize_with(self.lanes, Value::default);
        column
    }

    /// The slots that `node` may read and that have values.
    fn slots_read(&self, node: &Node) -> Vec<usize> {
        let is_read = |&slot: &usize| node.free & bit(slot as Slot) != 0 && !self.variables[slot].is_empty();
        (0..self.variables.len()).filter(is_read).collect()
    }
}

/// Here and in the other loops each sort of value is written in its own branch. One that is put together
/// in a variable and then moved stalls the processor, which doubles the time.
#[inline(always)]
fn copy<'w>(from: &Value<'w>, to: &mut Value<'w>) {
    match *from {
        Value::Instance(row) => to.replace(Value::Instance(row)),
        Value::Integer(value, ty) => to.replace(Value::Integer(value, ty)),
        Value::Stored(form, first, size) => to.replace(Value::Stored(form, first, size)),
        Value::Rows(rows, order) => to.replace(Value::Rows(rows, order)),
        _ => to.clone_from(from),
    }
}

#[inline(always)]
fn filled(value: Value<'_>, lanes: usize) -> Column<'_> {
    match value {
        Value::Unset => (0..lanes).map(|_| Value::Unset).collect(),
        Value::Integer(value, ty) => (0..lanes).map(|_| Value::Integer(value, ty)).collect(),
        _ => vec![value; lanes],
    }
}

/// Drops a column without a call for each value.
#[inline(always)]
fn discard(column: Column<'_>) {
    if !column.iter().any(Value::owns_memory) {
        column.into_iter().for_each(std::mem::forget);
    }
}

#[inline(always)]
fn has_failed(value: &Value<'_>) -> bool {
    matches!(value, Value::Vacant)
}

impl<'w> Evaluator<'w> {
    /// The truth of a condition that reads only `variable`, for each of `rows`. `None` where it failed.
    pub fn test_all(
        &mut self,
        condition: &'w Node,
        (variable, slots): (Slot, usize),
        rows: &[u32],
    ) -> Vec<Option<Logical>> {
        let mut frame = Frame::new(slots, rows.len());
        frame.variables[variable as usize] = rows.iter().map(|&row| Value::Instance(row)).collect();
        self.steps = STEPS + STEPS_PER_LANE * rows.len() as i64;
        let lanes = frame.all_lanes();
        let truths = Columns { evaluator: self, frame, calls: 0 }.eval(condition, &lanes);
        let all = truths.iter().map(|value| (!has_failed(value)).then(|| value.truth())).collect();
        discard(truths);
        all
    }

    /// Whether the last [`test_all`](Self::test_all) used up its steps.
    pub fn is_out_of_steps(&self) -> bool {
        self.steps < 0
    }
}

impl<'w> Columns<'_, 'w> {
    fn in_frame<T>(
        &mut self,
        frame: Frame<'w>,
        work: impl FnOnce(&mut Self, Vec<u32>) -> T,
    ) -> (T, Frame<'w>) {
        let lanes = frame.all_lanes();
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = work(self, lanes);
        (result, std::mem::replace(&mut self.frame, outer))
    }

    /// Leaves a node to the evaluator, lane by lane.
    #[inline(never)]
    fn each_alone(&mut self, node: &'w Node, lanes: &Lanes) -> Column<'w> {
        let Columns { evaluator, frame, .. } = self;
        let (read, slots) = (frame.slots_read(node), frame.variables.len());
        let base = evaluator.stack.len();
        let outer = std::mem::replace(&mut evaluator.base, base);
        let mut alone = |&lane: &u32| {
            // The caches of the queries around the node start empty.
            let unset = |slot| if node.free & bit(slot as Slot) == 0 { Value::Vacant } else { Value::Unset };
            evaluator.stack.extend((0..slots).map(unset));
            for &slot in &read {
                copy(&frame.variables[slot][lane as usize], &mut evaluator.stack[base + slot]);
            }
            let value = evaluator.eval(node).unwrap_or(FAILED);
            evaluator.stack.truncate(base);
            value
        };
        let column = with_stack_for_a_call(|| match lanes {
            [first, ..] if node.free == 0 => filled(alone(first), lanes.len()),
            _ => lanes.iter().map(alone).collect(),
        });
        evaluator.base = outer;
        column
    }
}
