//! Tries the tests of one kind on all its instances in a block together. Few are then left to try alone.

use stepcheck_model::internal::Stored;

use super::plan::{EvaluationPlan, Purpose, Test};
use super::signature::Reads;
use crate::eval::{Evaluator, MOST_LANES};

/// Columns pay from so many instances on, or for one that holds a list of so many members.
const FEWEST_INSTANCES: usize = 4;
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
        evaluator: &mut Evaluator<'w>,
        work: &EvaluationPlan<'w>,
        rows: &[u32],
    ) -> u64 {
        let population = evaluator.population;
        let holds_many = |&row: &u32| {
            let mut cells = (0..population.plan(row).map_or(0, |plan| plan.slots.len()))
                .map(|slot| population.cell_of(row, slot));
            cells.any(|cell| matches!(population.cell(cell), Stored::List(members) if members.len() >= FEWEST_MEMBERS))
        };
        if evaluator.program.as_written || rows.len() < FEWEST_INSTANCES && !rows.iter().any(holds_many) {
            return 0;
        }
        let rows: Vec<u32> =
            rows.iter().copied().filter(|&row| population.first_cell(row).is_some()).collect();
        let mut held = 0;
        for ((test, reads), number) in work.specific.iter().zip(0..u64::BITS) {
            let (tried, ends) = representatives(evaluator, reads.as_ref(), &rows);
            let (tried, mut start) = (tried.as_deref().unwrap_or(&rows), 0);
            for (chunk, lanes) in tried.chunks(MOST_LANES).enumerate() {
                if evaluator.is_costly(test.condition) {
                    break;
                }
                let truths = evaluator.test_all(test.condition, (test.variable, test.frame), lanes);
                for (truth, at) in truths.into_iter().zip(chunk * MOST_LANES..) {
                    let alike = &rows[start..ends.get(at).copied().unwrap_or(at + 1)];
                    start += alike.len();
                    if truth.is_some_and(|truth| !test.is_notable(truth)) {
                        alike
                            .iter()
                            .for_each(|row| self.bits[(row - self.first_row) as usize] |= 1 << number);
                        held += alike.len() as u64 * u64::from(matches!(test.purpose, Purpose::Where(_)));
                    }
                }
                if evaluator.is_out_of_steps() {
                    break;
                }
            }
        }
        held
    }
}

/// The first of each run of rows with one signature, and where in `rows` each run ends.
fn representatives<'w>(
    evaluator: &mut Evaluator<'w>,
    reads: Option<&Reads<'w>>,
    rows: &[u32],
) -> (Option<Vec<u32>>, Vec<usize>) {
    let Some(reads) = reads else { return (None, Vec::new()) };
    let holders = reads.search.map(|search| evaluator.holder_index(search));
    let (mut firsts, mut ends, mut last) = (Vec::new(), Vec::new(), None);
    for (at, &row) in rows.iter().enumerate() {
        let signature = reads.signature(evaluator.population, row, |_| holders?.set_number(row));
        if signature.is_none() || signature != last {
            ends.extend((at > 0).then_some(at));
            firsts.push(row);
        }
        last = signature;
    }
    ends.push(rows.len());
    (Some(firsts), ends)
}
