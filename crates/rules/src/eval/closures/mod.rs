//! Conditions compiled into closures, which pass most instances in a fraction of the evaluator's time.
//!
//! Simple functions are put in the place of their calls. Conditions and derived attributes are compiled for
//! the entities of their instance, so that `dim` of a point is no more than the size of its coordinates.
//!
//! Only the common cases of each operation are its own: the others go to the [`Evaluator`]. A fault or a
//! limit gives [`Word::FAILED`], and the caller then has the evaluator try that instance.

mod attributes;
mod calls;
mod cross_product;
mod expressions;
mod finish;
mod machine;
mod queries;
mod statements;
mod word;

use elsa::sync::FrozenMap;
use stepcheck_express::{AttributeId, Schema};
use stepcheck_model::internal::Plan;

use self::attributes::Derived;
use self::finish::{Compared, Finish};
pub(crate) use self::machine::Machine;
use self::word::Word;
use super::{Evaluator, Value};
use crate::compile::Program;
use crate::ir::{Node, Slot, bit};
use crate::stack::with_stack_for_a_call;

/// Deeper code is left to the evaluator, which watches the stack.
const MOST_LEVELS: usize = 64;

/// A node can say which variables it reads only in a frame up to this size.
const LARGEST_FRAME: usize = 63;

/// Of all frames together.
const VARIABLES: usize = 128;

/// For one schema, at a few kilobytes each. Any more are left to the evaluator.
const MOST_CONDITIONS: usize = 1 << 15;

static NO_ROOM: Compiled = Compiled { body: Code::FAILED, variables: 1 };

/// The closures of one [`Program`], which files and threads share. They are kept by the address of a plan,
/// so those must last as long.
#[derive(Default)]
pub(crate) struct Closures {
    /// With the address of the condition.
    conditions: FrozenMap<(usize, usize), Box<Compiled>>,
    derived: FrozenMap<(AttributeId, usize), Box<Derived>>,
}

/// A function of one instance, which is its first variable.
pub(crate) struct Compiled {
    body: Code,
    variables: usize,
}

impl Closures {
    /// Of a condition that reads only `variable`.
    fn condition(
        &self,
        schema: &Schema,
        program: &Program,
        condition: &Node,
        (variable, frame): (Slot, usize),
        plan: &Plan,
    ) -> &Compiled {
        let key = (std::ptr::from_ref(condition).addr(), std::ptr::from_ref(plan).addr());
        self.conditions.get(&key).unwrap_or_else(|| {
            if self.conditions.len() >= MOST_CONDITIONS {
                return &NO_ROOM;
            }
            let mut compiler = Compiler::new(schema, program, plan);
            compiler.scope = Scope::new(frame);
            compiler.scope.variables[variable as usize] = Some(0);
            let body = if frame > LARGEST_FRAME { Code::FAILED } else { compiler.expression(condition) };
            self.conditions.insert(key, Box::new(compiler.finish(body)))
        })
    }

    fn derived(&self, schema: &Schema, program: &Program, id: AttributeId, plan: &Plan) -> &Derived {
        let key = (id, std::ptr::from_ref(plan).addr());
        self.derived.get(&key).unwrap_or_else(|| {
            let mut compiler = Compiler::new(schema, program, plan);
            let body = compiler.inline(program.derived(schema, id), vec![Code::Variable(0)]);
            let is_costly = compiler.nodes > 12;
            let function = compiler.finish(body.unwrap_or(Code::FAILED));
            self.derived.insert(key, Box::new(Derived { id, function, is_costly }))
        })
    }
}

/// An expression, or a statement. A statement gives [`Word::NEXT`], unless it returns a value or fails.
enum Code {
    Variable(usize),
    Literal(Word),
    Closure(Box<dyn Closure>),
}

trait Closure: Send + Sync {
    fn run<'w>(&'w self, machine: &mut Machine<'_, 'w>) -> Word;
}

/// The operands stand beside the function, so that values can borrow from them.
impl<T: Send + Sync, F> Closure for (T, F)
where
    F: for<'w> Fn(&'w T, &mut Machine<'_, 'w>) -> Word + Send + Sync,
{
    fn run<'w>(&'w self, machine: &mut Machine<'_, 'w>) -> Word {
        (self.1)(&self.0, machine)
    }
}

impl Code {
    const FAILED: Code = Code::Literal(Word::FAILED);

    fn new<T: Send + Sync + 'static>(
        operands: T,
        run: impl for<'w> Fn(&'w T, &mut Machine<'_, 'w>) -> Word + Send + Sync + 'static,
    ) -> Code {
        Code::Closure(Box::new((operands, run)))
    }

    #[inline(always)]
    fn run<'w>(&'w self, machine: &mut Machine<'_, 'w>) -> Word {
        match self {
            Code::Closure(closure) => closure.run(machine),
            Code::Variable(variable) => machine.get(*variable),
            Code::Literal(word) => *word,
        }
    }
}

struct Compiler<'a> {
    schema: &'a Schema,
    program: &'a Program,
    /// That of the first variable.
    this: &'a Plan,
    /// How many there are, with those of the functions that were put in place.
    variables: usize,
    scope: Scope,
    /// The ids of the functions that are being put in place.
    callers: Vec<u32>,
    level: usize,
    nodes: usize,
}

/// The frame of the rule or function that is being compiled.
#[derive(Default)]
struct Scope {
    /// The variable for each slot that has been met.
    variables: Vec<Option<usize>>,
    /// Those that are assigned to, and so must start anew with each call.
    assigned: Vec<usize>,
}

impl Scope {
    fn new(frame: usize) -> Scope {
        Scope { variables: vec![None; frame], assigned: Vec::new() }
    }
}

/// A node that is left to the evaluator.
struct Interpreted {
    node: Node,
    /// For each slot of its frame, the variable if it reads that.
    variables: Box<[Option<usize>]>,
}

impl<'a> Compiler<'a> {
    fn new(schema: &'a Schema, program: &'a Program, this: &'a Plan) -> Compiler<'a> {
        let (scope, callers) = Default::default();
        Compiler { schema, program, this, variables: 1, scope, callers, level: 0, nodes: 0 }
    }

    fn finish(self, body: Code) -> Compiled {
        match self.variables {
            variables @ ..=VARIABLES => Compiled { body, variables },
            _ => Compiled { body: Code::FAILED, variables: 1 },
        }
    }

    fn variable(&mut self, slot: Slot) -> usize {
        *self.scope.variables[slot as usize].get_or_insert_with(|| {
            self.variables += 1;
            self.variables - 1
        })
    }

    /// `None` if it lies too deep.
    fn deeper<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.level < MOST_LEVELS).then(|| {
            (self.level, self.nodes) = (self.level + 1, self.nodes + 1);
            let code = with_stack_for_a_call(|| compile(self));
            self.level -= 1;
            code
        })
    }

    fn interpreted(&mut self, node: &Node) -> Interpreted {
        let slots = 0..self.scope.variables.len() as Slot;
        let variables = slots.map(|slot| (node.free & bit(slot) != 0).then(|| self.variable(slot))).collect();
        Interpreted { node: node.clone(), variables }
    }
}

impl Interpreted {
    #[inline(never)]
    fn run<'w>(&'w self, machine: &mut Machine<'_, 'w>) -> Word {
        let base = machine.evaluator.stack.len();
        for variable in &self.variables {
            // The caches of the queries around the node start empty.
            let value = variable.map_or(Value::Vacant, |variable| machine.value(machine.get(variable)));
            machine.evaluator.stack.push(value);
        }
        let evaluator: &mut Evaluator<'w> = machine.evaluator;
        let outer = std::mem::replace(&mut evaluator.base, base);
        let value = with_stack_for_a_call(|| evaluator.eval(&self.node));
        evaluator.stack.truncate(base);
        evaluator.base = outer;
        machine.outcome(value)
    }
}
