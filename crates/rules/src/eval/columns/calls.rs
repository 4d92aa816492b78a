//! Calls. The columns of the arguments become the first variables of the function.

use super::{Column, Columns, FAILED, Frame, Lanes, filled, has_failed};
use crate::eval::Value;
use crate::eval::holder_index::Holders;
use crate::ir::{Callee, Coercion, Function, Native, Node};
use crate::stack::with_stack_for_a_call;

/// Deeper recursion is left to the evaluator, which notices cycles.
const MOST_CALLS: usize = 12;

impl<'w> Columns<'_, 'w> {
    /// `None` for a function that may use the caller's variables.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &'w [Node],
        lanes: &Lanes,
    ) -> Option<Column<'w>> {
        let function = self.evaluator.program.function(self.evaluator.schema, callee)?;
        (function.pure && !arguments.is_empty()).then_some(())?;
        let arguments = arguments.iter().map(|argument| self.eval(argument, lanes)).collect();
        Some(self.apply(function, arguments))
    }

    /// There is at least one argument.
    pub(super) fn apply(&mut self, function: &'w Function, mut arguments: Vec<Column<'w>>) -> Column<'w> {
        let lanes = arguments[0].len();
        if function.native.is_some() || !function.runs_in_columns || self.calls == MOST_CALLS {
            return with_stack_for_a_call(|| self.apply_to_each(function, arguments));
        }
        if self.evaluator.charge(lanes).is_err() {
            return filled(FAILED, lanes);
        }
        let (mut results, mut has_failures) = (Vec::new(), false);
        for (column, coercion) in arguments.iter_mut().zip(&function.parameters) {
            self.coerce(column, coercion);
            // The evaluator knows what to make of an aggregate where an instance is due.
            let wants_instance = matches!(coercion, Coercion::Instance);
            let is_wrong = |value: &Value<'_>| has_failed(value) || wants_instance && value.size().is_some();
            for (lane, _) in column.iter().enumerate().filter(|(_, value)| is_wrong(value)) {
                results.resize_with(lanes, Value::default);
                (results[lane], has_failures) = (FAILED, true);
            }
        }
        arguments.resize_with(function.frame, Vec::new);
        self.calls += 1;
        let (mut results, frame) =
            self.in_frame(Frame { variables: arguments, lanes }, |columns, mut running| {
                if has_failures {
                    running.retain(|&lane| !has_failed(&results[lane as usize]));
                }
                columns.execute(&function.body, &mut running, &mut results);
                results
            });
        self.calls -= 1;
        frame.variables.into_iter().for_each(super::discard);
        results.resize_with(lanes, Value::default);
        self.coerce(&mut results, &function.result);
        results
    }

    #[inline(never)]
    fn apply_to_each(&mut self, function: &'w Function, mut arguments: Vec<Column<'w>>) -> Column<'w> {
        let evaluator = &mut *self.evaluator;
        let holders = match &function.native {
            Some(Native::Holders(search)) => Some(evaluator.holder_index(search)),
            _ => None,
        };
        let (mut column, base) = (arguments.remove(0), evaluator.stack.len());
        for (lane, first) in column.iter_mut().enumerate() {
            if let (Some(holders), &Value::Instance(item)) = (holders, &*first)
                && let Holders::Known(rows) = holders.holders(item)
            {
                first.replace(Value::unordered(rows));
            } else if has_failed(first) || arguments.iter().any(|others| has_failed(&others[lane])) {
                first.replace(FAILED);
            } else {
                evaluator.stack.push(std::mem::take(first));
                evaluator.stack.extend(arguments.iter_mut().map(|others| std::mem::take(&mut others[lane])));
                first.replace(evaluator.call_prepared(function, base).unwrap_or(FAILED));
            }
        }
        column
    }

    pub(super) fn coerce(&mut self, column: &mut [Value<'w>], coercion: &'w Coercion) {
        match coercion {
            Coercion::None | Coercion::Instance => {}
            Coercion::Named(ty) => column.iter_mut().for_each(|value| value.name_type(*ty)),
            Coercion::Aggregate(declared) => {
                for value in column.iter_mut().filter(|value| !declared.leaves_alone(value.kind())) {
                    *value = self.evaluator.coerce(std::mem::take(value), coercion).unwrap_or(FAILED);
                }
            }
        }
    }
}
