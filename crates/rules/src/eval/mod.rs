//! Computes the values of expressions. One evaluator serves one block of instances on one thread.
//!
//! What it remembers starts empty with each block, and blocks do not depend on the number of
//! threads, so a rule runs out of steps at the same place every time.

mod access;
mod aggregates;
mod arithmetic;
mod assignment;
mod builtins;
mod calls;
mod closures;
mod comparison;
mod construction;
mod evaluation;
mod expressions;
mod format;
mod holder_index;
mod known;
mod like;
mod native;
mod probing;
mod queries;
mod statements;
mod types;
mod value;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use stepcheck_express::{ConstantId, EntityId, Schema, TypeId};
use stepcheck_model::internal::{Plan, Population};

pub(crate) use self::closures::{Closures, Machine};
pub(crate) use self::evaluation::Evaluation;
pub(crate) use self::holder_index::HolderIndex;
pub(crate) use self::probing::Premises;
use self::queries::JoinIndex;
pub(crate) use self::statements::Observer;
pub(crate) use self::value::Value;
use crate::compile::Program;
use crate::ir::Slot;
use crate::limits::{MAX_RULE_DEPTH, MAX_RULE_VALUE_SIZE};
use crate::stack::with_stack_for_a_call;

/// Why an evaluation ended without a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Abort {
    /// It read something that has a fault, or that is not all known.
    Skip,
    /// It looked at a probe in a way that tells instances apart.
    Specific,
    Steps,
    Depth,
    Cycle,
    Size,
    Broken,
}

pub(crate) type Eval<T> = Result<T, Abort>;

/// The answer to a query of a global rule.
#[derive(Debug, Default)]
pub(crate) struct Selected {
    /// In file order.
    pub rows: Vec<u32>,
    /// Some instances were skipped, or may be missing from the source.
    pub partial: bool,
    /// The first instance on which the condition could not be evaluated, and why.
    pub failure: Option<(u32, String)>,
}

impl Selected {
    /// Takes an instance that meets the condition, or that has no value: for a [`Evaluator::failure`].
    pub fn note(&mut self, row: u32, outcome: Result<(), Option<String>>) {
        match outcome {
            Ok(()) => self.rows.push(row),
            Err(None) => self.partial = true,
            Err(Some(reason)) => self.failure = self.failure.take().or(Some((row, reason))),
        }
    }
}

/// What is left for each further instance once a rule has used up its budget.
const STEPS_IN_DEBT: i64 = 2000;
/// After so many more failures in a block, the rule is no longer tried there.
const FAILURES_IN_DEBT: i64 = 16;

pub(crate) struct Evaluator<'w> {
    pub evaluation: &'w Evaluation<'w>,
    pub population: &'w Population<'w>,
    pub program: &'w Program,
    pub schema: &'w Schema,
    /// The frames of all running functions. `base` is where the innermost starts.
    stack: Vec<Value<'w>>,
    base: usize,
    /// The id and base of each running function that encloses others.
    enclosing: Vec<(u32, usize)>,
    depth: usize,
    /// Whether the bound of an attribute is being evaluated.
    in_bound: bool,
    steps: i64,
    /// The steps that costly rules have taken so far, by the address of their code.
    pub spent: HashMap<usize, i64>,
    /// The value of the last RETURN.
    returned: Value<'w>,
    /// Why the last `Broken` abort happened.
    reason: String,
    memo: calls::Memo<'w>,
    /// Constants and other operands that read no variable, by id.
    once: HashMap<u32, Value<'w>>,
    /// `None` while one of them is evaluated, which so cannot lead to itself.
    constants_in_file: Option<RefCell<HashMap<ConstantId, Eval<Value<'w>>>>>,
    /// The instances in large borrowed aggregates, by address and size.
    instance_sets: HashMap<(usize, usize), HashSet<u32>>,
    assumed_equal: comparison::Assumptions,
    plans: HashMap<(usize, EntityId), &'w Plan>,
    /// The names of the defined types that a value of each type is of.
    type_names: HashMap<TypeId, Vec<Value<'w>>>,
    holder_indexes: Vec<(u32, &'w HolderIndex)>,
    joins: HashMap<(u32, usize, usize), &'w JoinIndex>,
    extents: Vec<(EntityId, Option<&'w [u32]>)>,
    premises: Premises,
    /// For a select and a value's plan or type: its members that hold the value.
    pub ways: HashMap<(TypeId, usize), Rc<[Option<TypeId>]>>,
    pub selections: &'w [Selected],
}

impl<'w> Evaluator<'w> {
    pub fn new(evaluation: &'w Evaluation<'w>) -> Evaluator<'w> {
        Evaluator {
            evaluation,
            population: evaluation.population,
            program: evaluation.program,
            schema: evaluation.population.schema,
            stack: Vec::new(),
            base: 0,
            enclosing: Vec::new(),
            depth: 0,
            in_bound: false,
            steps: evaluation.budget,
            spent: HashMap::default(),
            returned: Value::Unset,
            reason: String::new(),
            memo: calls::Memo::default(),
            once: HashMap::default(),
            constants_in_file: Some(RefCell::default()),
            instance_sets: HashMap::default(),
            assumed_equal: Default::default(),
            plans: HashMap::default(),
            type_names: HashMap::default(),
            holder_indexes: Vec::new(),
            joins: HashMap::default(),
            extents: Vec::new(),
            premises: Premises::default(),
            ways: HashMap::default(),
            selections: &[],
        }
    }

    /// Makes the outermost frame at least this large.
    #[inline]
    pub fn reserve(&mut self, frame: usize) {
        if self.stack.len() < frame {
            self.stack.resize(frame, Value::Unset);
        }
    }

    pub fn get(&self, slot: Slot) -> &Value<'w> {
        &self.stack[self.base + slot as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: Value<'w>) {
        self.stack[self.base + slot as usize] = value;
    }

    /// Runs `work` within what is left of the budget of the rule whose code is at `rule`.
    #[inline(always)]
    pub fn attempt<T, R>(&mut self, rule: &R, work: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        let key = std::ptr::from_ref(rule).addr();
        let allowance = if self.spent.is_empty() { self.evaluation.budget } else { self.allowance(key)? };
        let frame = self.stack.len();
        self.steps = allowance;
        let outcome = work(self);
        if allowance - self.steps > STEPS_IN_DEBT {
            *self.spent.entry(key).or_default() += allowance - self.steps.max(-1);
        }
        if outcome.is_err() {
            self.stack.truncate(frame);
        }
        outcome
    }

    /// Whether the rule whose code is at `rule` has used up its budget.
    pub fn is_costly<R>(&self, rule: &R) -> bool {
        self.spent.get(&std::ptr::from_ref(rule).addr()).is_some_and(|&spent| spent >= self.evaluation.budget)
    }

    fn allowance(&self, key: usize) -> Eval<i64> {
        let left = self.evaluation.budget - self.spent.get(&key).copied().unwrap_or(0);
        if left < -FAILURES_IN_DEBT * STEPS_IN_DEBT { Err(Abort::Steps) } else { Ok(left.max(STEPS_IN_DEBT)) }
    }

    /// The rules that have used up their budget, which later blocks then start without.
    pub fn debts(&self) -> Vec<(usize, i64)> {
        let budget = self.evaluation.budget;
        self.spent.iter().filter(|&(_, &spent)| spent > budget).map(|(&key, _)| (key, budget)).collect()
    }

    #[inline(always)]
    fn charge(&mut self, steps: usize) -> Eval<()> {
        self.steps -= steps as i64;
        if self.steps < 0 { Err(Abort::Steps) } else { Ok(()) }
    }

    /// Charges for a value of this size before it is built.
    fn allocate(&mut self, size: usize) -> Eval<()> {
        if size > MAX_RULE_VALUE_SIZE { Err(Abort::Size) } else { self.charge(size) }
    }

    /// Likewise for a string, whose bytes are cheaper than members.
    fn allocate_text(&mut self, bytes: usize) -> Eval<()> {
        if bytes > MAX_RULE_VALUE_SIZE { Err(Abort::Size) } else { self.charge(bytes / 16) }
    }

    /// Refuses a value whose parts are nested too deeply to drop.
    #[inline]
    fn shallow(value: Value<'w>) -> Eval<Value<'w>> {
        if value.depth() == u8::MAX { Err(Abort::Size) } else { Ok(value) }
    }

    /// Runs `work` one level deeper.
    #[inline(always)]
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.charge(1)?;
        if self.depth >= MAX_RULE_DEPTH {
            return Err(Abort::Depth);
        }
        self.depth += 1;
        let outcome = with_stack_for_a_call(|| work(self));
        self.depth -= 1;
        outcome
    }

    #[cold]
    fn broken<T>(&mut self, reason: impl Into<String>) -> Eval<T> {
        self.reason = reason.into();
        Err(Abort::Broken)
    }

    /// Why a rule was not evaluated; `None` if it was skipped.
    pub fn failure(&self, abort: Abort) -> Option<String> {
        (abort != Abort::Skip).then(|| self.reason(abort))
    }

    /// Why a rule was not evaluated, as a clause.
    pub fn reason(&self, abort: Abort) -> String {
        match abort {
            Abort::Steps => format!("it needs more than its budget of {} steps", self.evaluation.budget),
            Abort::Depth => format!(
                "it recurses more than {MAX_RULE_DEPTH} calls deep, along a cycle or a long chain of references"
            ),
            Abort::Cycle => "it recurses for ever along a cycle of references".to_owned(),
            Abort::Size => "it builds a value that is too large or too deeply nested".to_owned(),
            Abort::Broken | Abort::Skip | Abort::Specific => self.reason.clone(),
        }
    }
}
