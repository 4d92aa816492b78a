//! Which functions can be put in the place of their calls.

use crate::ir::{Coercion, Function, Op, Statement};

/// An aggregate as a result is often asked for member by member, and so is better remembered.
pub(crate) fn is_simple(function: &Function) -> bool {
    !function.encloses
        && !matches!(function.result, Coercion::Aggregate(_))
        && function.parameters.iter().all(reads_no_variable)
        && are_simple(&function.body)
}

fn are_simple(statements: &[Statement]) -> bool {
    statements.iter().all(|statement| match statement {
        Statement::Assign(place, value) => {
            // Only the evaluator lets an aggregate grow in place.
            let grows = matches!((&place.coercion, &value.op), (Coercion::Aggregate(_), Op::Arithmetic(_)));
            place.path.is_empty() && reads_no_variable(&place.coercion) && !grows
        }
        Statement::If(_, then, otherwise) => are_simple(then) && are_simple(otherwise),
        Statement::Case(_, arms, otherwise) => {
            arms.iter().all(|(_, body)| are_simple(body)) && are_simple(otherwise)
        }
        Statement::Repeat(repeat) => repeat.counting_by_one().is_some() && are_simple(&repeat.body),
        Statement::Return(_) => true,
        Statement::Call(..) | Statement::Escape | Statement::Skip => false,
    })
}

/// Bounds are evaluated without a frame, so they must be literals.
fn reads_no_variable(coercion: &Coercion) -> bool {
    let Coercion::Aggregate(declared) = coercion else { return true };
    declared.bounds.iter().flatten().all(|bound| bound.free == 0 && bound.args.is_empty())
        && reads_no_variable(&declared.element)
}
