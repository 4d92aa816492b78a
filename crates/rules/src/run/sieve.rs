//! Passes the instances of one kind by proofs, signatures and closures. Few are then left to the evaluator.

use std::borrow::Cow;
use std::ops::Range;

use stepcheck_model::internal::{Plan, Population};

use super::plan::EvaluationPlan;
use super::signature::Classes;
use super::test::Test;
use crate::eval::{Machine, Premises};
use crate::prove::Prover;

/// Closures pay from so many instances on, or for one that holds a list of so many members.
const FEWEST_INSTANCES: usize = 8;
const FEWEST_MEMBERS: u32 = 16;
const FEWEST_FOR_A_PROOF: usize = 24;

/// The instances of one kind in one file, and what is asked of them.
pub(super) struct Sieve<'w> {
    pub plan: &'w Plan,
    pub work: &'w EvaluationPlan,
    rows: &'w [u32],
    /// The bits of the specific tests that no instance fails.
    proved: u64,
    /// Those of the plan, perhaps without some that hold for the whole file.
    pub premises: Cow<'w, Premises>,
}

/// For each instance of a block, the bits of the specific tests that call for nothing.
pub(super) struct Passed {
    rows: Range<usize>,
    bits: Vec<u64>,
}

impl Passed {
    pub fn new(rows: Range<usize>) -> Passed {
        Passed { bits: vec![0; rows.len()], rows }
    }

    #[inline(always)]
    pub fn bits(&mut self, row: u32) -> &mut u64 {
        &mut self.bits[row as usize - self.rows.start]
    }
}

impl<'w> Sieve<'w> {
    pub fn new(
        population: &'w Population<'w>,
        (kind, plan): (u32, &'w Plan),
        work: &'w EvaluationPlan,
        prover: Option<&mut Prover<'w>>,
    ) -> Sieve<'w> {
        let rows = population.rows_of_kind(kind as usize);
        let mut sieve = Sieve { plan, work, rows, proved: 0, premises: Cow::Borrowed(&work.premises) };
        let Some(prover) = prover.filter(|_| rows.len() >= FEWEST_FOR_A_PROOF) else { return sieve };
        sieve.premises.to_mut().narrow(population);
        for (test, bit) in work.first_specific().filter(|(_, bit)| work.by_signature & bit == 0) {
            let test = test.get();
            if prover.is_never(test.notable(), test.condition, (test.variable, test.frame), kind) {
                sieve.proved |= bit;
            }
        }
        sieve
    }

    /// Adds to `left` its instances in the block for which anything is left to do. Returns how many rules
    /// the others keep.
    pub fn sift(&self, machine: &mut Machine<'_, 'w>, passed: &mut Passed, left: &mut Vec<u32>) -> u64 {
        let (population, work) = (machine.evaluator.population, self.work);
        let [start, end] = [passed.rows.start, passed.rows.end]
            .map(|limit| self.rows.partition_point(|&row| (row as usize) < limit));
        let rows = &self.rows[start..end];
        let holds_many = |&row: &u32| {
            let slots = (0..self.plan.slots.len() as u32)
                .filter_map(|slot| population.slot(population.row(row), slot));
            slots.filter_map(|cell| cell.list()).any(|(_, size)| size >= FEWEST_MEMBERS)
        };
        if !machine.evaluator.program.as_written
            && !work.specific.is_empty()
            && (rows.len() >= FEWEST_INSTANCES || rows.iter().any(holds_many))
        {
            self.run_closures(machine, passed, rows);
        }
        let before = left.len();
        self.add_unsettled(population, passed, rows, left);
        let each =
            u64::from(work.specific_rules.count_ones()) + work.general_rules + work.inverses.len() as u64;
        each * (rows.len() - (left.len() - before)) as u64
    }

    fn run_closures(&self, machine: &mut Machine<'_, 'w>, passed: &mut Passed, rows: &[u32]) {
        let by_signature = self.work.by_signature;
        let Classes { examples, example_of } = match by_signature {
            0 => Classes::default(),
            _ => self.work.reads.classes(machine.evaluator, rows),
        };
        for (test, bit) in self.work.first_specific().filter(|(_, bit)| self.proved & bit == 0) {
            if !machine.evaluator.is_costly(test.get().condition) {
                self.mark(
                    machine,
                    passed,
                    (test.get(), bit),
                    if by_signature & bit == 0 { rows } else { &examples },
                );
            }
        }
        for (&row, example) in rows.iter().zip(example_of) {
            *passed.bits(row) |= *passed.bits(example) & by_signature;
        }
    }

    /// Notes which instances pass a test, until that is out of steps.
    #[inline(never)]
    fn mark(
        &self,
        machine: &mut Machine<'_, 'w>,
        passed: &mut Passed,
        (test, bit): (Test<'w>, u64),
        rows: &[u32],
    ) {
        let population = machine.evaluator.population;
        let condition = machine.start(test.condition, (test.variable, test.frame), self.plan);
        let notable = test.notable();
        for &row in rows.iter().filter(|&&row| population.row(row).has_cells()) {
            match machine.is(condition, row, notable) {
                Some(false) => *passed.bits(row) |= bit,
                None if machine.is_out_of_steps() => break,
                _ => {}
            }
        }
    }

    #[inline(never)]
    fn add_unsettled(
        &self,
        population: &Population<'_>,
        passed: &mut Passed,
        rows: &[u32],
        left: &mut Vec<u32>,
    ) {
        let (work, premises) = (self.work, &*self.premises);
        let has_bits_for_all = work.slots.is_empty() && work.specific.len() <= u64::BITS as usize;
        let all = !u64::MAX.unbounded_shl(work.specific.len() as u32);
        for &row in rows {
            let bits = passed.bits(row);
            *bits |= self.proved;
            let is_settled = has_bits_for_all
                && *bits == all
                && population.row(row).has_cells()
                && !population.is_unsure(row)
                && premises.hold_for(population, row)
                && work.inverses.iter().all(|inverse| inverse.is_plainly_met(population, row));
            if !is_settled {
                left.push(row);
            }
        }
    }
}
