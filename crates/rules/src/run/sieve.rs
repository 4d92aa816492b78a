//! Runs the closures of each test on all instances of its kind in a block. Few are then left to the evaluator.

use stepcheck_model::internal::{Population, Stored};

use super::plan::{EvaluationPlan, Purpose, Test};
use super::signature::Signature;
use crate::eval::Machine;

/// Closures pay from so many instances on, or for one that holds a list of so many members.
const FEWEST_INSTANCES: usize = 8;
const FEWEST_MEMBERS: usize = 16;

/// So many signatures are remembered, each in one place.
const SIGNATURES: usize = 64;

/// For each instance of a block, a bit for each of the first 64 specific tests that calls for nothing.
pub(super) struct Passed {
    first_row: u32,
    bits: Vec<u64>,
}

impl Passed {
    pub fn new(rows: &std::ops::Range<usize>) -> Passed {
        Passed { first_row: rows.start as u32, bits: vec![0; rows.len()] }
    }

    /// Whether an instance has passed so many tests, which are all.
    #[inline(always)]
    pub fn has_all(&self, row: u32, tests: usize) -> bool {
        self.bits[(row - self.first_row) as usize].trailing_ones() as usize >= tests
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
        tests.filter(move |&(_, number)| bits.unbounded_shr(number) & 1 == 0).map(|((test, _), _)| test)
    }

    /// Tries the tests on `rows`, which are of one kind. Returns the number of WHERE rules that held.
    pub fn sift<'w>(
        &mut self,
        machine: &mut Machine<'_, 'w>,
        work: &EvaluationPlan<'w>,
        rows: &[u32],
    ) -> u64 {
        let population = machine.evaluator.population;
        let holds_many = |&row: &u32| {
            let mut cells = (0..population.plan(row).map_or(0, |plan| plan.slots.len()))
                .map(|slot| population.cell_of(row, slot));
            cells.any(|cell| matches!(population.cell(cell), Stored::List(members) if members.len() >= FEWEST_MEMBERS))
        };
        if machine.evaluator.program.as_written
            || rows.len() < FEWEST_INSTANCES && !rows.iter().any(holds_many)
        {
            return 0;
        }
        let Some(plan) = rows.first().and_then(|&row| population.typing.plan(row as usize)) else { return 0 };
        let mut held = 0;
        for ((test, reads), number) in work.specific.iter().zip(0..u64::BITS) {
            if machine.evaluator.is_costly(test.condition) {
                continue;
            }
            let condition = machine.start(test.condition, (test.variable, test.frame), plan);
            let holders =
                reads.and_then(|reads| reads.search).map(|search| machine.evaluator.holder_index(search));
            let mut passes = |row| match machine.test(condition, row) {
                Some(truth) => Some(!test.is_notable(truth)),
                None => (!machine.is_out_of_steps()).then_some(false),
            };
            let passed = match reads {
                None => self.mark(population, rows, number, passes),
                Some(reads) => {
                    let mut known: [Option<(Signature, bool)>; SIGNATURES] = [None; SIGNATURES];
                    self.mark(population, rows, number, |row| {
                        let Some(signature @ (set, size)) = reads.signature(population, row, holders) else {
                            return passes(row);
                        };
                        Some(match &mut known[(2 * set as usize + size as usize) % SIGNATURES] {
                            Some((other, passes)) if *other == signature => *passes,
                            place => place.insert((signature, passes(row)?)).1,
                        })
                    })
                }
            };
            held += passed * u64::from(matches!(test.purpose, Purpose::Where(_)));
        }
        held
    }

    /// Notes which instances pass the test with this number, until `passes` gives up. Returns how many.
    #[inline(never)]
    fn mark(
        &mut self,
        population: &Population<'_>,
        rows: &[u32],
        number: u32,
        mut passes: impl FnMut(u32) -> Option<bool>,
    ) -> u64 {
        let (mut count, bits, first_row) = (0, &mut self.bits[..], self.first_row);
        for &row in rows.iter().filter(|&&row| population.first_cell(row).is_some()) {
            let Some(passes) = passes(row) else { break };
            bits[(row - first_row) as usize] |= u64::from(passes) << number;
            count += u64::from(passes);
        }
        count
    }
}
