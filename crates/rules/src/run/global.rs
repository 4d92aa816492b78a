//! Global rules (9.6). Their queries over whole populations are answered first, in parallel.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use rayon::prelude::*;
use stepcheck_express::EntityId;
use stepcheck_model::internal::blocks;

use super::tally::{Sink, Tally};
use super::test::{QueryId, Test};
use super::{Scope, run_blocks};
use crate::eval::{Eval, Evaluation, Evaluator, Selected, Value};
use crate::ir::{Builtin, Comparison, GlobalRule, Logical, Node, Op};
use crate::outcome::{Outcome, OutcomeKind, Subject};
use crate::stack::with_stack_for_a_block;
use crate::trace::Cause;

/// A rule with the answers to its queries, and the value of each operand of each condition.
struct Evaluated<'w> {
    rule: &'w GlobalRule,
    selections: Vec<Selected>,
    /// An error holds the reason why it was not evaluated, or nothing if it was skipped.
    operands: Vec<Vec<Result<Logical, Option<String>>>>,
}

/// A selection from all instances of an entity that needs no other, and so can be answered in the
/// pass over the instances.
pub(super) struct ExtentQuery<'w> {
    pub entity: EntityId,
    pub rule: &'w Arc<GlobalRule>,
    pub id: QueryId,
}

/// Of the queries that have met an instance, or failed on one.
pub(super) type Answers = HashMap<QueryId, Selected>;

/// The entities from whose instances a rule selects.
fn sources(rule: &GlobalRule) -> impl Iterator<Item = EntityId> {
    let source =
        |selection: &Node| if let Op::Extent(entity) = selection.args[0].op { Some(entity) } else { None };
    rule.selections.iter().filter_map(source)
}

/// The global rules that a file needs, and their queries over extents.
pub(super) struct Globals<'w> {
    rules: Vec<Job<'w>>,
    /// The conditions of the rules that hold because the file has none of their entities.
    settled: u64,
    pub extent_queries: Vec<ExtentQuery<'w>>,
}

struct Job<'w> {
    rule: &'w GlobalRule,
    /// Its place in the schema.
    index: usize,
    /// The entities after its FOR, if the file has no instance of them.
    absent: Option<&'w [EntityId]>,
    evaluated: OnceLock<Evaluated<'w>>,
}

impl<'w> Job<'w> {
    /// Whether it only forbids instances, and the pass over the instances has shown that there are none.
    fn plainly_holds(&self, evaluation: &Evaluation<'_>, answers: &Answers) -> bool {
        let population = evaluation.population;
        let is_empty = |(place, source): (usize, &Option<EntityId>)| match *source {
            Some(entity) => !answers.contains_key(&(self.index, place)) && !population.is_doubtful(entity),
            None => matches!(self.rule.selections[place].args[0].op, Op::Selection(_)),
        };
        population.schema.global_rules()[self.index].only_forbids
            && !evaluation.program.as_written
            && self.rule.sources.iter().enumerate().all(is_empty)
    }

    /// For each selection, its answer if the pass over the instances gives that.
    fn take(&self, evaluation: &Evaluation<'_>, answers: &mut Answers) -> Vec<Option<Selected>> {
        let answer = |(place, source): (usize, &Option<EntityId>)| {
            let may_lack_some = evaluation.population.is_doubtful((*source)?);
            let answer = answers.remove(&(self.index, place)).unwrap_or_default();
            Some(Selected { partial: answer.partial || may_lack_some, ..answer })
        };
        self.rule.sources.iter().enumerate().map(answer).collect()
    }

    fn evaluate(&self, evaluation: &'w Evaluation<'w>, known: Vec<Option<Selected>>) {
        _ = self.evaluated.set(with_stack_for_a_block(|| Evaluated::new(evaluation, self, known)));
    }
}

impl<'w> Globals<'w> {
    pub fn new(evaluation: &Evaluation<'w>, scope: Scope<'_>) -> Globals<'w> {
        let Evaluation { population, program, .. } = *evaluation;
        let mut globals = Globals { rules: Vec::new(), settled: 0, extent_queries: Vec::new() };
        let declarations = population.schema.global_rules().iter().enumerate();
        for (index, declared) in declarations.filter(|(_, rule)| scope.has_global(population, rule)) {
            let absent = declared.entities.iter().all(|&entity| population.lacks(entity));
            let rule = (!absent || !declared.only_forbids || program.as_written)
                .then(|| program.global_rule(population.schema, index))
                .filter(|rule| !absent || rule.holds_without_instances.get().is_none());
            let Some(rule) = rule else {
                globals.settled += declared.where_rules.len() as u64;
                continue;
            };
            let query = |(place, source): (usize, &Option<EntityId>)| {
                Some(ExtentQuery { entity: (*source)?, rule, id: (index, place) })
            };
            globals.extent_queries.extend(rule.sources.iter().enumerate().filter_map(query));
            globals.rules.push(Job {
                rule,
                index,
                absent: absent.then_some(&declared.entities),
                evaluated: OnceLock::new(),
            });
        }
        globals
    }

    /// In a large file, starts the rules that need no answer from the pass over the instances. A rule that
    /// is one long loop has only one thread, and would otherwise keep all waiting at the end.
    pub fn start<'s>(&'s self, evaluation: &'w Evaluation<'w>, threads: &rayon::Scope<'s>) {
        if evaluation.population.typing.is_large() {
            for job in self.rules.iter().filter(|job| job.rule.selections.is_empty()) {
                threads.spawn(move |_| job.evaluate(evaluation, Vec::new()));
            }
        }
    }

    /// Evaluates and reports the rules, given the answers to their queries over extents.
    pub fn check(&self, evaluation: &'w Evaluation<'w>, mut answers: Answers, sink: &mut Sink<'_>) {
        let jobs = self.rules.iter().filter(|job| job.evaluated.get().is_none());
        let (settled, jobs): (Vec<_>, Vec<_>) = jobs.partition(|job| job.plainly_holds(evaluation, &answers));
        sink.counts.evaluated += settled.iter().map(|job| job.rule.conditions.len() as u64).sum::<u64>();
        let jobs: Vec<_> = jobs.into_iter().map(|job| (job, job.take(evaluation, &mut answers))).collect();
        let one = |(job, known): (&Job<'w>, _)| job.evaluate(evaluation, known);
        match evaluation.population.typing.is_large() {
            false => jobs.into_iter().for_each(one),
            true => jobs.into_par_iter().with_max_len(1).for_each(one),
        }
        self.rules
            .iter()
            .filter_map(|job| job.evaluated.get())
            .for_each(|rule| rule.report(evaluation, sink));
        sink.counts.evaluated += self.settled;
    }
}

/// The selection that `SIZEOF(QUERY(x <* … | …)) = 0`, in any spelling, wants to be empty.
fn must_be_empty(node: &Node) -> Option<usize> {
    let (node, negated) = if let Op::Not = node.op { (&node.args[0], true) } else { (node, false) };
    let (Op::Compare(comparison), [left, right]) = (&node.op, &*node.args) else { return None };
    let (size, bound) = if *comparison == Comparison::Equal && matches!(left.op, Op::Integer(_)) {
        (right, left)
    } else {
        (left, right)
    };
    let (Op::Builtin(Builtin::SizeOf), [Node { op: Op::Selection(index), .. }], Op::Integer(bound)) =
        (&size.op, &*size.args, &bound.op)
    else {
        return None;
    };
    let holds = |size: i64| comparison.holds(size.cmp(bound)) != negated;
    (*bound <= 1 && holds(0) && !holds(1) && !holds(2)).then_some(*index)
}

/// Runs the rule's statements, then `work` in the frame that they leave.
fn with_setup<'w, T>(
    evaluation: &'w Evaluation<'w>,
    rule: &'w GlobalRule,
    selections: &'w [Selected],
    work: impl FnOnce(&mut Evaluator<'w>, Eval<()>) -> T,
) -> T {
    let mut evaluator = Evaluator::new(evaluation);
    evaluator.selections = selections;
    let outcome = evaluator.attempt(rule, |evaluator| evaluator.run(&rule.setup, 0)).map(drop);
    evaluator.reserve(rule.setup.frame);
    evaluator.in_frame(&rule.setup, 0, |evaluator| work(evaluator, outcome))
}

impl<'w> Evaluated<'w> {
    fn new(evaluation: &'w Evaluation<'w>, job: &Job<'w>, known: Vec<Option<Selected>>) -> Evaluated<'w> {
        let rule = job.rule;
        let mut selections = Vec::with_capacity(known.len());
        for known in known {
            selections.push(known.unwrap_or_else(|| select(evaluation, job, &selections)));
        }
        let operands = with_setup(evaluation, rule, &selections, |evaluator, setup| {
            let mut operand = |node: &'w Node| {
                // A query that reads no variable does not depend on the statements.
                let setup = if must_be_empty(node).is_some() { Ok(()) } else { setup };
                let outcome = setup.and_then(|()| evaluator.attempt(node, |evaluator| evaluator.test(node)));
                outcome.map_err(|abort| evaluator.failure(abort))
            };
            let operands: Vec<Vec<_>> = rule
                .conditions
                .iter()
                .map(|condition| condition.condition.conjuncts().iter().map(&mut operand).collect())
                .collect();
            // Some rules name an entity that they do not list.
            if let Some(absent) = job.absent
                && evaluator.extents_read().chain(sources(rule)).all(|entity| absent.contains(&entity))
                && operands
                    .iter()
                    .flatten()
                    .all(|value| matches!(value, Ok(Logical::True | Logical::Unknown)))
            {
                rule.holds_without_instances.get_or_init(|| ());
            }
            operands
        });
        Evaluated { rule, selections, operands }
    }

    fn report(&self, evaluation: &'w Evaluation<'w>, sink: &mut Sink<'_>) {
        for (condition, operands) in self.rule.conditions.iter().zip(&self.operands) {
            let subject = |row: Option<u32>| Subject::new(&condition.name, row);
            let nodes = condition.condition.conjuncts();
            if operands.iter().all(|value| *value == Ok(Logical::True)) {
                sink.counts.evaluated += 1;
                continue;
            }
            let selected =
                || nodes.iter().filter_map(must_be_empty).map(|index| (index, &self.selections[index]));
            let mut culprits: Vec<(u32, usize)> = selected()
                .flat_map(|(index, selected)| selected.rows.iter().map(move |&row| (row, index)))
                .collect();
            culprits.sort_unstable();
            culprits.dedup_by_key(|(row, _)| *row);
            let is_false = |(node, value): &(&Node, &Result<_, _>)| {
                **value == Ok(Logical::False) && must_be_empty(node).is_none()
            };
            let false_part = nodes.iter().zip(operands).find(is_false).map(|(node, _)| node);

            let mut tally = Tally::default();
            if let Some(reason) = operands.iter().find_map(|value| value.clone().err().flatten()) {
                tally.not_evaluated(
                    subject(selected().find_map(|(_, selected)| Some(selected.failure.as_ref()?.0))),
                    reason,
                );
            } else if culprits.is_empty() && false_part.is_none() && operands.iter().any(Result::is_err) {
                tally.counts.skipped += 1;
            } else {
                tally.counts.evaluated += 1;
            }
            tally.hand_to(sink);
            let mut violation = |row: Option<u32>, part| {
                let cause = Box::new(move || self.cause(evaluation, part));
                (sink.found)(Outcome::new(subject(row), OutcomeKind::Global { text: condition.text, cause }));
            };
            false_part.into_iter().for_each(|node| violation(None, Err(node)));
            culprits.into_iter().for_each(|culprit| violation(Some(culprit.0), Ok(culprit)));
        }
    }

    /// Why a selection found an instance, or why a part is false.
    fn cause<'a>(&'a self, evaluation: &'a Evaluation<'a>, cause: Result<(u32, usize), &'a Node>) -> Cause {
        let rule = self.rule;
        with_stack_for_a_block(|| match cause {
            Ok((row, index)) => {
                let node = &rule.selections[index];
                let mut evaluator = Evaluator::new(evaluation);
                evaluator.selections = &self.selections;
                Test::of_query(rule, (0, index)).start(&mut evaluator, Value::Instance(row));
                Cause::new(&mut evaluator, &rule.selections, &node.args[1], Logical::True)
            }
            Err(node) => {
                let mut evaluator = Evaluator::new(evaluation);
                evaluator.selections = &self.selections;
                Cause::of_variable(&mut evaluator, rule, node).unwrap_or_else(|| {
                    with_setup(evaluation, rule, &self.selections, |evaluator, _| {
                        Cause::new(evaluator, &rule.selections, node, Logical::False)
                    })
                })
            }
        })
    }
}

/// Answers the selection after the `earlier` ones, which it may need.
fn select<'w>(evaluation: &'w Evaluation<'w>, job: &'w Job<'_>, earlier: &'w [Selected]) -> Selected {
    let selection = &job.rule.selections[earlier.len()];
    let mut answer = Selected::default();
    let source = match selection.args[0].op {
        Op::Extent(entity) => {
            answer.partial = evaluation.population.is_doubtful(entity);
            evaluation.population.extent(entity)
        }
        Op::Selection(index) => {
            (answer.partial, answer.failure) = (earlier[index].partial, earlier[index].failure.clone());
            &earlier[index].rows
        }
        _ => &[],
    };
    let test = Test::of_query(job.rule, (job.index, earlier.len()));
    let work = |evaluator: &mut Evaluator<'w>, places: Range<usize>| {
        evaluator.selections = earlier;
        let note = |&row: &u32| match test.run(evaluator, Value::Instance(row)) {
            Ok(truth) => (truth == test.notable()).then_some((row, Ok(()))),
            Err(abort) => Some((row, Err(evaluator.failure(abort)))),
        };
        source[places].iter().filter_map(note).collect::<Vec<_>>()
    };
    run_blocks(evaluation, &blocks::of_size(source.len()), work, |notes| {
        notes.into_iter().for_each(|(row, outcome)| answer.note(row, outcome))
    });
    answer
}
