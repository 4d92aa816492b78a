//! Calls, and the memory of their results.

use foldhash::HashMap;
use stepcheck_express::ConstantId;

use super::{Abort, Eval, Evaluator, Observer, Value};
use crate::ir::{Callee, Coercion, Function, Logical, Node, Place, Slot, Statement};

/// A call that took fewer steps is cheaper to repeat than to remember.
const WORTH_REMEMBERING: i64 = 16;
/// From this depth on, calls are noted as they start, to notice one that waits for itself.
const SUSPICIOUS_DEPTH: usize = 32;
const MOST_REMEMBERED: usize = 1 << 20;

/// A function and up to three arguments.
type Call = (u32, [u64; 3]);

#[derive(Default)]
pub(super) struct Memo<'w> {
    results: HashMap<Call, Eval<Value<'w>>>,
    /// A bit for each function that may have a result here.
    functions: u128,
}

/// The call as a key, if its arguments are instances and other small things.
#[inline]
fn key(function: &Function, arguments: &[Value<'_>]) -> Option<Call> {
    let mut words = [0; 3];
    if !function.pure || arguments.len() > words.len() {
        return None;
    }
    for (word, argument) in words.iter_mut().zip(arguments) {
        *word = match *argument {
            Value::Instance(row) => u64::from(row) << 2,
            Value::Integer(value, _) if argument.ty().is_none() => {
                u64::from(i32::try_from(value).ok()?.cast_unsigned()) << 2 | 1
            }
            Value::Logical(value, _) if argument.ty().is_none() => (value as u64) << 2 | 2,
            Value::Unset => 3,
            Value::Item(item, _) if let Some(ty) = argument.ty() => {
                (item.index() as u64) << 33 | (ty.index() as u64 + 1) << 2 | 3
            }
            _ => return None,
        };
    }
    Some((function.id, words))
}

impl<'w> Evaluator<'w> {
    /// Pushes the arguments of a call. Returns the function and the base of its frame.
    #[inline(always)]
    pub fn prepare(&mut self, callee: Callee, arguments: &'w [Node]) -> Eval<(&'w Function, usize)> {
        let base = self.stack.len();
        for argument in arguments {
            let value = self.subject(argument).inspect_err(|_| self.stack.truncate(base))?;
            self.stack.push(value);
        }
        match self.program.function(self.schema, callee) {
            Some(function) => Ok((function, base)),
            None => self.broken("a nested function is called before it is declared"),
        }
    }

    #[inline(never)]
    pub fn call(&mut self, callee: Callee, arguments: &'w [Node]) -> Eval<Value<'w>> {
        if let Some(check) = self.program.type_check(self.schema, callee, arguments)
            && let value = self.subject(&arguments[0])?
            && !value.is_unset()
        {
            let count = self.count_types(&value, &check.names)?;
            return Ok(Logical::from(check.comparison.holds(count.cmp(&check.bound))).into());
        }
        let (function, base) = self.prepare(callee, arguments)?;
        self.call_prepared(function, base)
    }

    /// Calls a function on the arguments at `base`, and drops them.
    #[inline(always)]
    pub(super) fn call_prepared(&mut self, function: &'w Function, base: usize) -> Eval<Value<'w>> {
        let result = match &function.native {
            Some(native) => self.native(native, base).transpose(),
            None => None,
        };
        let result = result.unwrap_or_else(|| self.remembered(function, base));
        self.stack.truncate(base);
        result
    }

    /// Calls a function of one argument.
    #[inline(never)]
    pub fn apply(&mut self, function: &'w Function, argument: Value<'w>) -> Eval<Value<'w>> {
        let base = self.stack.len();
        self.stack.push(argument);
        let result = self.remembered(function, base);
        self.stack.truncate(base);
        result
    }

    pub fn constant(&mut self, id: ConstantId) -> Eval<Value<'w>> {
        let function = self.program.constant(self.schema, id);
        if let Some(value) = self.once.get(&function.id) {
            return Ok(value.clone());
        }
        let value = self.apply(function, Value::Unset)?;
        self.once.insert(function.id, value.clone());
        Ok(value)
    }

    /// A constant that the file names. Values are read without a step, so it gets an evaluator of its own.
    #[cold]
    pub fn constant_in_file(&self, id: ConstantId) -> Eval<Value<'w>> {
        let Some(known) = &self.constants_in_file else { return Err(Abort::Skip) };
        let evaluate = || {
            let mut evaluator = Evaluator { constants_in_file: None, ..Evaluator::new(self.evaluation) };
            evaluator.constant(id).map_err(|_| Abort::Skip)
        };
        known.borrow_mut().entry(id).or_insert_with(evaluate).clone()
    }

    pub fn call_procedure(
        &mut self,
        callee: Callee,
        arguments: &'w [Node],
        changed: &'w [(Slot, Place)],
    ) -> Eval<()> {
        let (procedure, base) = self.prepare(callee, arguments)?;
        self.run(procedure, base)?;
        for (slot, place) in changed {
            match std::mem::take(&mut self.stack[base + *slot as usize]) {
                Value::Probe(_) => return Err(Abort::Specific),
                value => self.assign(place, value)?,
            }
        }
        self.stack.truncate(base);
        Ok(())
    }

    #[inline(always)]
    fn remembered(&mut self, function: &'w Function, base: usize) -> Eval<Value<'w>> {
        let Some(call) = key(function, &self.stack[base..]) else { return self.run(function, base) };
        let bit = 1 << (function.id % 128);
        if self.memo.functions & bit != 0
            && let Some(result) = self.memo.results.get(&call)
        {
            return result.clone();
        }
        let (steps, suspicious) = (self.steps, self.depth >= SUSPICIOUS_DEPTH);
        if suspicious {
            self.remember(call, bit, Err(Abort::Cycle));
        }
        let result = self.run(function, base);
        if matches!(result, Err(Abort::Steps | Abort::Broken)) {
            self.memo.results.remove(&call);
        } else if suspicious || steps - self.steps >= WORTH_REMEMBERING {
            self.remember(call, bit, result.clone());
        }
        result
    }

    #[inline(never)]
    fn remember(&mut self, call: Call, bit: u128, result: Eval<Value<'w>>) {
        if self.memo.results.len() >= MOST_REMEMBERED {
            self.memo.results.clear();
        }
        self.memo.functions |= bit;
        self.memo.results.insert(call, result);
    }

    /// Runs a function on the arguments at `base`, and leaves its frame there.
    pub fn run(&mut self, function: &'w Function, base: usize) -> Eval<Value<'w>> {
        self.run_observed(function, base, &mut ())
    }

    pub fn drop_frame(&mut self, base: usize) {
        self.stack.truncate(base);
    }

    #[inline(always)]
    pub fn run_observed(
        &mut self,
        function: &'w Function,
        base: usize,
        observer: &mut impl Observer<'w>,
    ) -> Eval<Value<'w>> {
        self.reserve(base + function.frame);
        let outer = (std::mem::replace(&mut self.base, base), self.enclosing.len());
        if function.encloses {
            self.enclosing.push((function.id, base));
        }
        let result = self.deeper(|evaluator| evaluator.body(function, observer));
        self.base = outer.0;
        self.enclosing.truncate(outer.1);
        result
    }

    #[inline(always)]
    fn body(&mut self, function: &'w Function, observer: &mut impl Observer<'w>) -> Eval<Value<'w>> {
        for (slot, coercion) in (self.base..).zip(&function.parameters) {
            match coercion {
                Coercion::None => {}
                // A function says nothing about an aggregate that is passed where an instance is due.
                Coercion::Instance if self.stack[slot].size().is_some() => return Ok(Value::Unset),
                Coercion::Instance => {}
                _ => self.stack[slot] = self.coerce(self.stack[slot].clone(), coercion)?,
            }
        }
        let value = if let [only @ Statement::Return(value)] = &*function.body {
            observer.before(self, only);
            self.eval(value)?
        } else {
            self.execute(&function.body, observer)?;
            std::mem::take(&mut self.returned)
        };
        self.coerce(value, &function.result)
    }

    /// Runs `work` in the frame that `run` left at `base`, then drops that frame.
    pub fn in_frame<T>(&mut self, function: &Function, base: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.base, base);
        self.enclosing.push((function.id, base));
        let result = work(self);
        self.enclosing.pop();
        self.base = outer;
        self.stack.truncate(base);
        result
    }

    /// The base of the running function's frame, or of the enclosing function `owner`.
    #[inline(always)]
    pub(super) fn frame_of(&self, owner: Option<u32>) -> Option<usize> {
        match owner {
            None => Some(self.base),
            Some(owner) => self.enclosing.iter().rev().find(|(id, _)| *id == owner).map(|&(_, base)| base),
        }
    }
}
