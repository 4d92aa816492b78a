//! Evaluates the WHERE, UNIQUE, INVERSE and global rules of a schema (ISO 10303-11) on a population.
//!
//! It is a part of `stepcheck-check` and has no stable interface. It gives outcomes, and words no finding.
//! Only FALSE is a violation, and a rule whose value depends on something faulty is skipped.
//!
//! Each layer imports only those above it:
//!
//! | Layer | Job |
//! |---|---|
//! | `ir` | Rules as trees in which every name is resolved |
//! | `optimize` | Cheaper IR of the same meaning |
//! | `compile` | From syntax trees to IR, when a file first needs a rule |
//! | `digest` | Whether a rule means the same for a file in two editions |
//! | `eval` | The value of an expression |
//! | `prove` | The values that it can have for any instance of a kind |
//! | `trace` | Why a rule is false |
//! | `run` | Which rule to evaluate on what, on all threads |

#![doc(hidden)]

mod compile;
mod digest;
mod eval;
mod ir;
mod limits;
mod optimize;
mod outcome;
mod prove;
mod run;
mod stack;
mod trace;

pub use compile::{Audit, CODE_FORMAT, CodeStore};
pub use ir::Logical;
pub use limits::MAX_RULE_KINDS;
pub use outcome::{Counts, Outcome, OutcomeKind, Subject, Unit};
pub use run::{Rules, Scope, evaluate, evaluate_within};
pub use trace::{Cause, Fact, Operand, Seen};
