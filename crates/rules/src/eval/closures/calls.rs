//! Calls. A simple function is put in the place of its call, and any other is left to the evaluator.

use smallvec::SmallVec;
use stepcheck_express::TypeId;

use super::word::{Word, sound};
use super::{Code, Compared, Compiler, LARGEST_FRAME, Machine, Scope};
use crate::eval::Value;
use crate::eval::holder_index::Holders;
use crate::eval::value::Ty;
use crate::ir::{Callee, Coercion, Function, Logical, Native, Node};
use crate::stack::with_stack_for_a_call;

/// Past so many nodes nothing more is put in place, since that can grow exponentially.
const MOST_NODES: usize = 2000;

impl Compiler<'_> {
    /// `None` for a function that may use the caller's variables.
    pub(super) fn call(&mut self, callee: Callee, args: &[Node]) -> Option<Code> {
        let function = self.program.function(self.schema, callee).filter(|function| function.pure)?;
        if let Some(check) = self.program.type_check(self.schema, callee, args) {
            let test =
                self.count_types(&args[0], &check.names, Compared::new(check.comparison, check.bound, false));
            return Some(Code::new((self.expression(&args[0]), test), |(value, test), machine| {
                if value.run(machine) == Word::UNSET { Logical::Unknown.into() } else { test.run(machine) }
            }));
        }
        let arguments =
            |compiler: &mut Self| args.iter().map(|arg| compiler.expression(arg)).collect::<Vec<_>>();
        if function.is_simple
            && function.native.is_none()
            && self.nodes < MOST_NODES
            && !self.callers.contains(&function.id)
        {
            let arguments = arguments(self);
            return self.inline(function, arguments);
        }
        if let (Some(Native::Holders(search)), [_]) = (&function.native, args) {
            return Some(Code::new(
                (arguments(self), search.clone()),
                move |(arguments, search), machine| {
                    let item = arguments[0].run(machine);
                    let index = machine.evaluator.holder_index(search);
                    match item.as_instance().map(|item| index.holders(item)) {
                        Some(Holders::Known(rows)) => machine.hold(Value::unordered(rows)),
                        _ => machine.interpret(callee, &[item]),
                    }
                },
            ));
        }
        Some(Code::new(arguments(self), move |arguments, machine| {
            let words: SmallVec<[Word; 8]> = arguments.iter().map(|argument| argument.run(machine)).collect();
            machine.interpret(callee, &words)
        }))
    }

    /// The body of a simple function, on these arguments.
    pub(super) fn inline(&mut self, function: &Function, arguments: Vec<Code>) -> Option<Code> {
        (function.frame <= LARGEST_FRAME).then_some(())?;
        let outer = std::mem::replace(&mut self.scope, Scope::new(function.frame));
        let mut given = Vec::new();
        for ((argument, coercion), slot) in arguments.into_iter().zip(&function.parameters).zip(0..) {
            match self.coerced(argument, coercion) {
                Code::Variable(variable) if !function.assigns(slot) => {
                    self.scope.variables[slot as usize] = Some(variable)
                }
                argument => given.push((self.variable(slot), argument)),
            }
        }
        self.callers.push(function.id);
        let body = self.body(&function.body);
        self.callers.pop();
        let mut locals = std::mem::replace(&mut self.scope, outer).assigned;
        locals.retain(|local| given.iter().all(|(parameter, _)| parameter != local));
        let code = match given.is_empty() && locals.is_empty() {
            true => body,
            false => Code::new((given, locals, body), |(given, locals, body), machine| {
                for (variable, argument) in given {
                    let word = sound!(argument.run(machine));
                    machine.set(*variable, word);
                }
                locals.iter().for_each(|&local| machine.set(local, Word::UNSET));
                body.run(machine)
            }),
        };
        Some(self.converted(code, &function.result))
    }

    /// Like [`converted`](Self::converted), for an argument.
    fn coerced(&self, argument: Code, coercion: &Coercion) -> Code {
        match (&argument, coercion) {
            (Code::Variable(0), _) => argument,
            // The evaluator knows what to make of an aggregate where an instance is due.
            (_, Coercion::Instance) => Code::new(argument, |argument, machine| {
                Some(argument.run(machine))
                    .filter(|&word| machine.size(word).is_none())
                    .unwrap_or(Word::FAILED)
            }),
            _ => self.converted(argument, coercion),
        }
    }

    /// A value as the declared type has it.
    pub(super) fn converted(&self, code: Code, coercion: &Coercion) -> Code {
        match coercion {
            Coercion::None | Coercion::Instance => code,
            &Coercion::Named(id) => match code {
                Code::Literal(word) => Code::Literal(word.named(Ty::new(Some(id)))),
                _ => Code::new(code, move |code, machine| match code.run(machine) {
                    word if word.as_held().is_some() => machine.named(word, id),
                    word => word.named(Ty::new(Some(id))),
                }),
            },
            Coercion::Aggregate(_) => Code::new((code, coercion.clone()), |(code, coercion), machine| {
                let word = sound!(code.run(machine));
                let value = machine.value(word);
                if matches!(coercion, Coercion::Aggregate(declared) if declared.leaves_alone(value.kind())) {
                    return word;
                }
                let value = machine.evaluator.coerce(value, coercion);
                machine.outcome(value)
            }),
        }
    }
}

impl Machine<'_, '_> {
    #[inline(never)]
    fn named(&mut self, word: Word, id: TypeId) -> Word {
        let mut value = self.value(word);
        value.name_type(id);
        self.hold(value)
    }

    #[inline(never)]
    fn interpret(&mut self, callee: Callee, arguments: &[Word]) -> Word {
        let function = self.evaluator.program.function(self.evaluator.schema, callee);
        let Some(function) = function.filter(|_| !arguments.iter().any(|word| word.has_failed())) else {
            return Word::FAILED;
        };
        let base = self.evaluator.stack.len();
        arguments.iter().for_each(|&word| self.evaluator.stack.push(self.value(word)));
        let result = with_stack_for_a_call(|| self.evaluator.call_prepared(function, base));
        self.outcome(result)
    }
}
