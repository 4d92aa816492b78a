//! Evaluates every rule of a schema on a population, on all threads.

mod global;
mod instances;
mod inverse;
mod plan;
mod scope;
mod sieve;
mod signature;
mod tally;
mod test;
mod type_rules;
mod unique;

use std::ops::Range;
use std::sync::RwLock;

use elsa::sync::FrozenMap;
use foldhash::HashMap;
use stepcheck_express::Schema;
use stepcheck_model::internal::{Population, Typing, blocks};

use self::plan::EvaluationPlan;
pub use self::scope::Scope;
use self::tally::Sink;
use crate::compile::{Audit, CodeStore, Program};
use crate::digest::Outlines;
use crate::eval::{Closures, Evaluation, Evaluator};
use crate::outcome::{Counts, Outcome};
use crate::stack::with_stack_for_a_block;

/// The rules of one schema, compiled as far as files have needed them. Files and threads share it.
#[derive(Default)]
pub struct Rules {
    program: Program,
    closures: Closures,
    outlines: Outlines,
    /// By the address of the keywords' own plan.
    plans: FrozenMap<usize, Box<EvaluationPlan>>,
}

impl Rules {
    /// Without rewrites, closures and native functions: the oracle for them.
    pub fn as_written() -> Rules {
        Rules { program: Program::as_written(), ..Rules::default() }
    }

    /// Takes from `store` what it would otherwise compile.
    pub fn with_store(store: Box<dyn CodeStore>) -> Rules {
        Rules { program: Program::with_store(store), ..Rules::default() }
    }

    /// Has another thread compile rules while the caller reads the values of the file. That pays for a large
    /// file, whose reading has serial parts, and for the first, which needs most.
    pub fn prepare<'s>(&'s self, typing: &'s Typing<'_>, threads: &rayon::Scope<'s>) {
        if typing.is_large() || self.program.is_unused() {
            let caller = rayon::current_thread_index();
            threads.spawn(move |_| {
                // Where no thread is idle, as in a batch, this falls to the caller once the rules have run.
                if rayon::current_thread_index() != caller {
                    self.program.prepare(typing);
                }
            });
        }
    }

    /// Where two schemas give the rule `owner.label` the same digest, and find the same faults in the
    /// structure of this file, the same instances break it.
    pub fn digest(&self, typing: &Typing<'_>, rule: &str) -> Option<u64> {
        with_stack_for_a_block(|| self.outlines.digest(&self.program, typing, rule))
    }

    /// Compiles every rule and function.
    pub fn audit(&self, schema: &Schema) -> Audit {
        self.program.audit(schema)
    }
}

/// Runs `work` on each block with an evaluator of its own, and hands the results to `take` in order.
/// A rule that has used up its budget starts later batches of blocks without one.
fn run_blocks<'w, T: Send>(
    evaluation: &'w Evaluation<'w>,
    blocks: &[Range<usize>],
    work: impl Fn(&mut Evaluator<'w>, Range<usize>) -> T + Sync,
    mut take: impl FnMut(T),
) {
    let debts = RwLock::new(HashMap::default());
    let on_an_evaluator = |block: Range<usize>| {
        let mut evaluator = Evaluator::new(evaluation);
        evaluator.spent = debts.read().map(|debts| debts.clone()).unwrap_or_default();
        (with_stack_for_a_block(|| work(&mut evaluator, block)), evaluator.debts())
    };
    blocks::run(blocks, on_an_evaluator, |_, (result, new_debts)| {
        take(result);
        debts.write().into_iter().for_each(|mut debts| debts.extend(new_debts.iter().copied()));
    });
}

/// Hands each rule that does not hold to `found`, in the same order on any number of threads.
pub fn evaluate(population: &Population<'_>, rules: &Rules, found: &mut dyn FnMut(Outcome<'_>)) -> Counts {
    evaluate_within(population, rules, Scope::All, found)
}

/// Like [`evaluate`], for some of the rules.
pub fn evaluate_within(
    population: &Population<'_>,
    rules: &Rules,
    scope: Scope<'_>,
    found: &mut dyn FnMut(Outcome<'_>),
) -> Counts {
    let evaluation = Evaluation::new(population, &rules.program, &rules.closures);
    let mut sink = Sink { counts: Counts::default(), found };
    with_stack_for_a_block(|| {
        let globals = global::Globals::new(&evaluation, scope);
        let answers = rayon::in_place_scope(|threads| {
            globals.start(&evaluation, threads);
            let answers = instances::check(&evaluation, rules, scope, &globals.extent_queries, &mut sink);
            unique::check(&evaluation, scope, &mut sink);
            answers
        });
        globals.check(&evaluation, answers, &mut sink);
    });
    sink.counts
}
