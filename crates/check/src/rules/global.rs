//! Global rules (9.6). Their queries over whole populations are answered first, in parallel.

use std::ops::Range;

use rayon::prelude::*;
use stepcheck_express::EntityId;

use super::code::{Builtin, Comparison, GlobalRule, Node, Op, Rule};
use super::duties::{Purpose, Test};
use super::explain::Explainer;
use super::machine::{Machine, Outcome, Selected};
use super::tally::Tally;
use super::value::{Logical, Value};
use super::world::World;
use super::{run_blocks, with_stack_for_a_block};
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::words::a;
use crate::{Code, blocks};

/// A rule with the answers to its queries, and the value of each operand of each condition.
struct Evaluated<'w> {
    rule: &'w GlobalRule,
    selections: Vec<Selected>,
    /// An error holds the reason why it was not evaluated, or nothing if it was skipped.
    operands: Vec<Vec<Result<Logical, Option<String>>>>,
}

/// A selection from all instances of an entity that needs no other, and so can be answered in the
/// pass over the instances.
pub(super) struct Sweep<'w> {
    pub entity: EntityId,
    pub test: Test<'w>,
}

fn swept_entity(selection: &Node) -> Option<EntityId> {
    let Op::Extent(entity) = selection.args[0].op else { return None };
    let mut independent = true;
    selection.walk(&mut |node| independent &= !matches!(node.op, Op::Selection(_)));
    independent.then_some(entity)
}

fn test_of<'w>(rule: &GlobalRule, selection: &'w Node, number: usize) -> Test<'w> {
    let variable = if let Op::Query(query) = &selection.op { query.variable } else { 0 };
    Test { condition: &selection.args[1], variable, frame: rule.setup.frame, purpose: Purpose::Sweep(number) }
}

/// The global rules of a schema, and their sweeps.
pub(super) struct Globals<'w> {
    /// Each rule with the number of the sweep, if any, for each of its selections.
    rules: Vec<(&'w GlobalRule, Vec<Option<usize>>)>,
    pub sweeps: Vec<Sweep<'w>>,
}

impl<'w> Globals<'w> {
    pub fn new(world: &World<'w>) -> Globals<'w> {
        let mut sweeps = Vec::new();
        let with_sweeps = |index: usize| {
            let rule = world.program.global_rule(world.schema, index);
            let sweep = |selection: &'w Node| {
                sweeps.push(Sweep {
                    entity: swept_entity(selection)?,
                    test: test_of(rule, selection, sweeps.len()),
                });
                Some(sweeps.len() - 1)
            };
            (rule, rule.selections.iter().map(sweep).collect())
        };
        Globals { rules: (0..world.schema.global_rules().len()).map(with_sweeps).collect(), sweeps }
    }

    /// Evaluates and reports the rules, given the answers to their sweeps.
    pub fn check(&self, world: &'w World<'w>, mut answers: Vec<Selected>, collector: &mut Collector<'_>) {
        let mut answer = |sweep: &Option<usize>| sweep.map(|sweep| std::mem::take(&mut answers[sweep]));
        let jobs: Vec<_> = self
            .rules
            .iter()
            .map(|(rule, sweeps)| (*rule, sweeps.iter().map(&mut answer).collect()))
            .collect();
        let one = |(rule, known)| with_stack_for_a_block(|| Evaluated::new(world, rule, known));
        let evaluated: Vec<Evaluated<'_>> = match world.is_large() {
            false => jobs.into_iter().map(one).collect(),
            true => jobs.into_par_iter().with_max_len(4).map(one).collect(),
        };
        evaluated.iter().for_each(|rule| rule.report(world, collector));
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
    world: &'w World<'w>,
    rule: &'w GlobalRule,
    selections: &'w [Selected],
    work: impl FnOnce(&mut Machine<'w>, Outcome<()>) -> T,
) -> T {
    let mut machine = Machine::new(world);
    machine.selections = selections;
    let outcome = machine.attempt(rule, |machine| machine.run(&rule.setup, 0)).map(drop);
    machine.reserve(rule.setup.frame);
    machine.in_frame(&rule.setup, 0, |machine| work(machine, outcome))
}

impl<'w> Evaluated<'w> {
    fn new(world: &'w World<'w>, rule: &'w GlobalRule, known: Vec<Option<Selected>>) -> Evaluated<'w> {
        let mut selections = Vec::with_capacity(known.len());
        for (node, known) in rule.selections.iter().zip(known) {
            selections.push(known.unwrap_or_else(|| select(world, rule, node, &selections)));
        }
        let operands = with_setup(world, rule, &selections, |machine, setup| {
            let mut operand = |node| {
                // A query that reads no variable does not depend on the statements.
                let setup = if must_be_empty(node).is_some() { Ok(()) } else { setup };
                let outcome = setup.and_then(|()| machine.attempt(node, |machine| machine.test(node)));
                outcome.map_err(|abort| machine.failure(abort))
            };
            rule.conditions
                .iter()
                .map(|condition| condition.condition.conjuncts().iter().map(&mut operand).collect())
                .collect()
        });
        Evaluated { rule, selections, operands }
    }

    fn report(&self, world: &'w World<'w>, collector: &mut Collector<'_>) {
        for (condition, operands) in self.rule.conditions.iter().zip(&self.operands) {
            let subject = |row: Option<u32>| Subject {
                rule: Some(&condition.name),
                ..row.map(|row| world.typing.subject(row as usize)).unwrap_or_default()
            };
            let nodes = condition.condition.conjuncts();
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
            tally.hand_to(collector);
            if let Some(node) = false_part {
                collector.add(Draft::new(Code::GlobalRule, subject(None), move || {
                    self.words(world, condition, Err(node))
                }));
            }
            for culprit in culprits {
                collector.add(Draft::new(Code::GlobalRule, subject(Some(culprit.0)), move || {
                    self.words(world, condition, Ok(culprit))
                }));
            }
        }
    }

    /// The words for an instance that a selection found, or for a part that is false.
    fn words<'a>(
        &'a self,
        world: &'a World<'a>,
        condition: &Rule,
        cause: Result<(u32, usize), &'a Node>,
    ) -> Wording {
        let rule = self.rule;
        with_stack_for_a_block(|| match cause {
            Ok((row, index)) => {
                let node = &rule.selections[index];
                let (mut machine, test) = (Machine::new(world), test_of(rule, node, 0));
                machine.selections = &self.selections;
                machine.reserve(test.frame);
                machine.set(test.variable, Value::Instance(row));
                let subject = a(world.typing.entity_name(row as usize));
                Explainer::new(&mut machine, &rule.selections).wording(
                    &subject,
                    condition,
                    &node.args[1],
                    Logical::True,
                )
            }
            Err(node) => with_setup(world, rule, &self.selections, |machine, _| {
                Explainer::new(machine, &rule.selections).wording("the file", condition, node, Logical::False)
            }),
        })
    }
}

/// Answers a selection that needs earlier ones.
fn select<'w>(
    world: &'w World<'w>,
    rule: &GlobalRule,
    selection: &'w Node,
    earlier: &'w [Selected],
) -> Selected {
    let mut answer = Selected::default();
    let source = match selection.args[0].op {
        Op::Extent(entity) => {
            answer.partial = world.is_doubtful(entity);
            world.extent(entity)
        }
        Op::Selection(index) => {
            (answer.partial, answer.failure) = (earlier[index].partial, earlier[index].failure.clone());
            &earlier[index].rows
        }
        _ => &[],
    };
    let test = test_of(rule, selection, 0);
    let work = |machine: &mut Machine<'w>, places: Range<usize>| {
        machine.selections = earlier;
        let note = |&row: &u32| match test.run(machine, Value::Instance(row)) {
            Ok(truth) => test.is_notable(truth).then_some((row, Ok(()))),
            Err(abort) => Some((row, Err(machine.failure(abort)))),
        };
        source[places].iter().filter_map(note).collect::<Vec<_>>()
    };
    run_blocks(world, &blocks::of_size(source.len()), work, |notes| {
        notes.into_iter().for_each(|(row, outcome)| answer.note(row, outcome))
    });
    answer
}
