//! Global rules (9.6). Their queries over whole populations are answered first, in parallel.

use std::ops::Range;
use std::sync::RwLock;

use foldhash::HashMap;
use rayon::prelude::*;

use super::code::{Builtin, Comparison, GlobalRule, Node, Op, Query, Rule};
use super::explain::Explainer;
use super::machine::{Abort, Machine, Outcome, Selected};
use super::tally::Tally;
use super::value::{Logical, Value};
use super::world::World;
use super::{WORTH_PROBING, with_stack_for_a_block};
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::words::a;
use crate::{Code, blocks};

/// A rule with the answers to its queries, and the value of each operand of each condition.
pub(super) struct Evaluated<'w> {
    rule: &'w GlobalRule,
    selections: Vec<Selected>,
    /// An error holds the reason why it was not evaluated, or nothing if it was skipped.
    operands: Vec<Vec<Result<Logical, Option<String>>>>,
}

pub(super) fn evaluate<'w>(world: &'w World<'w>) -> Vec<Evaluated<'w>> {
    let one = |index: usize| {
        with_stack_for_a_block(|| Evaluated::new(world, world.program.global_rule(world.schema, index)))
    };
    let indices = 0..world.schema.global_rules().len();
    if world.exchange.len() < 1000 {
        indices.map(one).collect()
    } else {
        indices.into_par_iter().with_max_len(4).map(one).collect()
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
    fn new(world: &'w World<'w>, rule: &'w GlobalRule) -> Evaluated<'w> {
        let mut selections = Vec::with_capacity(rule.selections.len());
        for node in &rule.selections {
            let Op::Query(query) = &node.op else { continue };
            let selected =
                Selection { world, query, args: &node.args, frame: rule.setup.frame, earlier: &selections }
                    .run();
            selections.push(selected);
        }
        let operands = with_setup(world, rule, &selections, |machine, setup| {
            let mut operand = |node| {
                // A query that reads no variable does not depend on the statements.
                let setup = if must_be_empty(node).is_some() { Ok(()) } else { setup };
                let outcome = setup.and_then(|()| machine.attempt(node, |machine| machine.test(node)));
                outcome.map_err(|abort| (abort != Abort::Skip).then(|| machine.reason(abort)))
            };
            rule.conditions
                .iter()
                .map(|condition| condition.condition.conjuncts().iter().map(&mut operand).collect())
                .collect()
        });
        Evaluated { rule, selections, operands }
    }

    pub fn report(&self, world: &'w World<'w>, collector: &mut Collector<'_>) {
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
                    subject(selected().find_map(|(_, selected)| selected.failure.as_ref()?.0)),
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
                let Op::Query(query) = &node.op else { return Wording::default() };
                let selection = Selection {
                    world,
                    query,
                    args: &node.args,
                    frame: rule.setup.frame,
                    earlier: &self.selections,
                };
                let mut machine = selection.machine();
                machine.set(query.variable, Value::Instance(row));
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

/// A query over an entity's instances, or over the answer to an earlier one.
struct Selection<'w> {
    world: &'w World<'w>,
    query: &'w Query,
    args: &'w [Node],
    frame: usize,
    earlier: &'w [Selected],
}

impl<'w> Selection<'w> {
    fn machine(&self) -> Machine<'w> {
        let mut machine = Machine::new(self.world);
        machine.selections = self.earlier;
        machine.reserve(self.frame);
        machine.start(self.query);
        machine
    }

    #[inline(always)]
    fn test(&self, machine: &mut Machine<'w>, member: Value<'w>) -> Outcome<Logical> {
        machine.set(self.query.variable, member);
        machine.attempt(self.query, |machine| machine.test(&self.args[1]))
    }

    /// The instances to try, in runs, and what is already known of the answer.
    fn source(&self, unsure: &'w mut Vec<u32>) -> (Vec<&'w [u32]>, Selected) {
        let world = self.world;
        let entity = match self.args[0].op {
            Op::Extent(entity) => entity,
            Op::Selection(index) => {
                let source = &self.earlier[index];
                return (
                    vec![&source.rows],
                    Selected { rows: Vec::new(), partial: source.partial, failure: source.failure.clone() },
                );
            }
            _ => return Default::default(),
        };
        let (mut runs, mut settled) = (Vec::new(), Vec::new());
        let mut machine = None;
        for (kind, rows) in world.populations(entity) {
            let probing = rows.len() >= WORTH_PROBING && !world.program.as_written;
            match probing
                .then(|| self.test(machine.get_or_insert_with(|| self.machine()), Value::Probe(kind as u32)))
            {
                Some(Ok(Logical::False | Logical::Unknown)) => settled.push(kind),
                _ => runs.push(rows),
            }
        }
        if !settled.is_empty() {
            let is_own = |row: u32| world.typing.rows.iter().any(|rows| rows.contains(&(row as usize)));
            unsure
                .extend(world.unsure_rows().filter(|&row| settled.contains(&world.kind(row)) && is_own(row)));
            runs.push(unsure);
        }
        (runs, Selected { partial: world.is_doubtful(entity), ..Selected::default() })
    }

    fn run(&self) -> Selected {
        let mut unsure = Vec::new();
        let (runs, mut answer) = Selection::source(self, &mut unsure);
        let debts = RwLock::new(HashMap::default());
        let work = |places: Range<usize>| {
            let (mut machine, mut part) = (self.machine(), Selected::default());
            machine.spent = debts.read().map(|debts| debts.clone()).unwrap_or_default();
            with_stack_for_a_block(|| {
                let mut start = 0;
                for run in &runs {
                    let own = places.start.saturating_sub(start).min(run.len())
                        ..places.end.saturating_sub(start).min(run.len());
                    start += run.len();
                    for &row in &run[own] {
                        match self.test(&mut machine, Value::Instance(row)) {
                            Ok(Logical::True) => part.rows.push(row),
                            Ok(_) => {}
                            Err(Abort::Skip) => part.partial = true,
                            Err(abort) => {
                                part.failure.get_or_insert_with(|| (Some(row), machine.reason(abort)));
                            }
                        }
                    }
                }
            });
            (part, machine.debts())
        };
        blocks::run(
            &blocks::of_size(runs.iter().map(|run| run.len()).sum()),
            work,
            |_, (mut part, new_debts)| {
                answer.rows.append(&mut part.rows);
                answer.partial |= part.partial;
                answer.failure = answer.failure.take().or(part.failure);
                debts.write().into_iter().for_each(|mut debts| debts.extend(new_debts.iter().copied()));
            },
        );
        answer.rows.sort();
        answer
    }
}
