//! Runs the closures of each test on all instances of its kind in a block. Few are then left to the evaluator.

use stepcheck_model::internal::{Plan, Population, Stored};

use super::plan::{EvaluationPlan, Test};
use super::signature::Classes;
use crate::eval::Machine;

/// Closures pay from so many instances on, or for one that holds a list of so many members.
const FEWEST_INSTANCES: usize = 8;
const FEWEST_MEMBERS: usize = 16;

/// For each instance of a block, a bit for each of the first 64 specific tests that calls for nothing.
pub(super) struct Passed {
    first_row: u32,
    bits: Vec<u64>,
}

impl Passed {
    pub fn new(rows: &std::ops::Range<usize>) -> Passed {
        Passed { first_row: rows.start as u32, bits: vec![0; rows.len()] }
    }

    #[inline(always)]
    fn bits(&mut self, row: u32) -> &mut u64 {
        &mut self.bits[(row - self.first_row) as usize]
    }

    /// How many specific WHERE rules an instance has passed.
    pub fn rules(&mut self, work: &EvaluationPlan<'_>, row: u32) -> u64 {
        (*self.bits(row) & work.specific_rules).count_ones().into()
    }

    /// Adds to `left` those of `rows` for which anything is left to do. Returns how many rules the others keep.
    #[inline(never)]
    pub fn settle(
        &mut self,
        population: &Population<'_>,
        work: &EvaluationPlan<'_>,
        rows: &[u32],
        left: &mut Vec<u32>,
    ) -> u64 {
        if !work.slots.is_empty() || work.specific.len() > u64::BITS as usize {
            left.extend(rows);
            return 0;
        }
        let (all, before) = (!u64::MAX.unbounded_shl(work.specific.len() as u32), left.len());
        for &row in rows {
            if *self.bits(row) != all || !work.is_settled(population, row) {
                left.push(row);
            }
        }
        let each =
            u64::from(work.specific_rules.count_ones()) + work.general_rules + work.inverses.len() as u64;
        each * (rows.len() - (left.len() - before)) as u64
    }

    /// The specific tests that are still to be tried on an instance.
    #[inline(always)]
    pub fn left<'a, 'w>(
        &self,
        work: &'a EvaluationPlan<'w>,
        row: u32,
    ) -> impl Iterator<Item = &'a Test<'w>> + use<'a, 'w> {
        let bits = self.bits[(row - self.first_row) as usize];
        let tests = work.specific.iter().zip(0..).skip(bits.trailing_ones() as usize);
        tests.filter(move |&(_, number)| bits.unbounded_shr(number) & 1 == 0).map(|(test, _)| test)
    }

    /// Tries the tests on `rows`, which are of one kind.
    pub fn sift<'w>(&mut self, machine: &mut Machine<'_, 'w>, work: &EvaluationPlan<'w>, rows: &[u32]) {
        let population = machine.evaluator.population;
        let holds_many = |&row: &u32| {
            let mut cells = (0..population.plan(row).map_or(0, |plan| plan.slots.len()))
                .map(|slot| population.cell_of(row, slot));
            cells.any(|cell| matches!(population.cell(cell), Stored::List(members) if members.len() >= FEWEST_MEMBERS))
        };
        if machine.evaluator.program.as_written
            || work.specific.is_empty()
            || rows.len() < FEWEST_INSTANCES && !rows.iter().any(holds_many)
        {
            return;
        }
        let Some(plan) = population.typing.plan(rows[0] as usize) else { return };
        let Classes { examples, example_of } = match work.by_signature {
            0 => Classes::default(),
            _ => work.reads.classes(machine.evaluator, rows),
        };
        for (test, number) in work.specific.iter().zip(0..u64::BITS) {
            if !machine.evaluator.is_costly(test.condition) {
                let rows = if work.by_signature >> number & 1 == 0 { rows } else { &examples };
                self.mark(machine, (test, number), plan, rows);
            }
        }
        for (&row, example) in rows.iter().zip(example_of) {
            *self.bits(row) |= *self.bits(example) & work.by_signature;
        }
    }

    /// Notes which instances pass the test with this number, until that is out of steps.
    #[inline(never)]
    fn mark<'w>(
        &mut self,
        machine: &mut Machine<'_, 'w>,
        (test, number): (&Test<'w>, u32),
        plan: &Plan,
        rows: &[u32],
    ) {
        let population = machine.evaluator.population;
        let condition = machine.start(test.condition, (test.variable, test.frame), plan);
        let notable = test.notable();
        for &row in rows.iter().filter(|&&row| population.row(row).has_cells()) {
            match machine.is(condition, row, notable) {
                Some(is_notable) => *self.bits(row) |= u64::from(!is_notable) << number,
                None if machine.is_out_of_steps() => break,
                None => {}
            }
        }
    }
}
